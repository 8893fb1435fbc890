// PDFium, the PDF engine of Chrome, compiled to WebAssembly. Its process ends with the file, so little is ever freed.
import { readFileSync } from 'node:fs';
import { init } from '@embedpdf/pdfium';

export const pdfium = await init({ wasmBinary: readFileSync(new URL('wasm/pdfium.wasm', import.meta.url)) });
pdfium.PDFiumExt_Init();

/** The handles of an open file, and of its form. */
export interface Pdf {
  document: number;
  form: number;
}

const runtime = pdfium.pdfium as unknown as {
  HEAPU8: Uint8Array;
  HEAPF32: Float32Array;
  HEAPF64: Float64Array;
  HEAPU32: Uint32Array;
  wasmExports: typeof pdfium & { malloc(bytes: number): number; free(pointer: number): void };
};
const { malloc, free } = runtime.wasmExports;

/** The same functions without their wrapping, which is too slow for each character. They take only numbers. */
export const direct = runtime.wasmExports;

/** Where PDFium writes the numbers that it is asked for. */
export const scratch = malloc(64);

/** The four numbers of a box or a matrix. */
export function floats(): [number, number, number, number] {
  const [heap, at] = [runtime.HEAPF32, scratch / 4];
  return [heap[at] ?? 0, heap[at + 1] ?? 0, heap[at + 2] ?? 0, heap[at + 3] ?? 0];
}

export function point(): { x: number; y: number } {
  return { x: runtime.HEAPF64[scratch / 8] ?? 0, y: runtime.HEAPF64[scratch / 8 + 1] ?? 0 };
}

export function copyIn(bytes: Uint8Array): number {
  const pointer = malloc(bytes.length);
  runtime.HEAPU8.set(bytes, pointer);
  return pointer;
}

export function copyOut(pointer: number, length: number): Buffer {
  return Buffer.from(runtime.HEAPU8.subarray(pointer, pointer + length));
}

/** PDFium is asked twice for anything long: for its length, and then with room for it. */
export function bytesFrom(get: (buffer: number, room: number) => number): Buffer {
  const length = get(0, 0);
  const pointer = malloc(length || 1);
  get(pointer, length);
  const bytes = copyOut(pointer, length);
  free(pointer);
  return bytes;
}

export function textFrom(get: (buffer: number, room: number) => number): string {
  return bytesFrom(get).toString('utf16le').slice(0, -1);
}

/** For the functions that give the length through one more pointer. */
export function lengthFrom(get: (length: number) => boolean): number {
  return get(scratch) ? (runtime.HEAPU32[scratch / 4] ?? 0) : 0;
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, n) => n);
}
