// Tells what a file is by its bytes, since senders label anything as anything.
import { fileTypeFromBuffer } from 'file-type';
import { sum } from '../../support/collections.ts';
import { isPkcs7 } from '../mime/signed-data.ts';
import { wideEncoding } from '../text/charset.ts';
import type { DocumentFile } from './reader.ts';

/** What file-type does not know, or would unpack with no limit. Each by its first bytes, in hex. */
const SIGNATURES: [RegExp, string][] = [
  [/^(504b3030|504b0708)?504b(0304|0506)/, 'application/zip'],
  [/^1f8b08/, 'application/gzip'],
  [/^d0cf11e0a1b11ae1/, 'application/x-cfb'],
  [/^789f3e22/, 'application/ms-tnef'],
  [/^(efbbbf|20|0d|0a)*7b5c727466/, 'application/rtf'],
  [/^(49492[ab]00|4d4d002[ab])/, 'image/tiff'],
  [/^09(000400|020600|040600)....1000/, 'application/vnd.ms-excel'],
];

export async function sniff({ bytes, charset }: DocumentFile, start: string): Promise<string> {
  const hex = bytes.toString('hex', 0, 16);
  const [, signed] = SIGNATURES.find(([pattern]) => pattern.test(hex)) ?? [];
  if (signed) return signed;
  if (isTar(bytes)) return 'application/x-tar';
  if (isPkcs7(bytes)) return 'application/pkcs7-mime';
  if (/^\s*%PDF-/.test(start)) return 'application/pdf';
  const known = await fileTypeFromBuffer(bytes).catch(() => undefined);
  if (!known && holdsPdf(bytes, start)) return 'application/pdf';
  const sample = bytes.subarray(0, 8_000);
  const share = (isCounted: (byte: number) => boolean): number =>
    sample.filter(isCounted).length / (sample.length || 1);
  const readsAsText = share((byte) => (byte > 0 && byte < 9) || (byte > 15 && byte < 26)) <= 0.01;
  if (readsAsText && !sample.includes(0)) return 'text/plain';
  const isWide = wideEncoding(bytes, charset?.toLowerCase()) !== undefined;
  // A UTF-16 byte-order mark is also how an MPEG frame starts.
  if (isWide && /^(fffe|feff)/.test(hex)) return 'text/plain';
  // Fixed-width exports pad their text with NULs.
  const isPadded = readsAsText && share((byte) => byte === 0) <= 0.25;
  return known?.mime ?? (isWide || isPadded ? 'text/plain' : 'application/octet-stream');
}

/** Web servers and mailers leave stray bytes before a PDF. Text that only mentions its header has no objects. */
function holdsPdf(bytes: Buffer, start: string): boolean {
  const isInMessage = /^content-type: *multipart\//im.test(start);
  return !isInMessage && /%PDF-\d\.\d[\s\S]*?\d+ \d+ obj/.test(bytes.toString('latin1', 0, 8_000));
}

/** The oldest kind has no signature. Every kind's first header holds the sum of its bytes, with spaces in that place. */
export function isTar(bytes: Buffer): boolean {
  const stated = Number.parseInt(bytes.toString('latin1', 148, 156), 8);
  return bytes.length >= 512 && stated === sum([...Buffer.from(bytes.subarray(0, 512)).fill(' ', 148, 156)]);
}
