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
  wasmExports: { malloc(bytes: number): number; free(pointer: number): void };
};
const { malloc, free } = runtime.wasmExports;

/** Where PDFium writes the numbers that it is asked for. */
export const scratch = malloc(64);

export function floats(count: number): number[] {
  return Array.from(runtime.HEAPF32.subarray(scratch / 4, scratch / 4 + count));
}

export function doubles(count: number): number[] {
  return Array.from(runtime.HEAPF64.subarray(scratch / 8, scratch / 8 + count));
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
