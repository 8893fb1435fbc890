import { oneLine } from '../../support/text.ts';
import { decodeText } from '../text/charset.ts';
import { visibleText } from '../text/invisible-characters.ts';

const WORD = /=\?([^?\s]{0,40})\?([bq])\?([^?]*)\?=/gi;
/** Encoded words that follow one another; the space between them is not text. */
export const ENCODED_RUN = new RegExp(`${WORD.source}(?:\\s*${WORD.source})*`, 'gi');

/** Header bytes, held as Latin-1, as text. `charsetHint` is for the senders who put raw 8-bit text there. */
export function decodeRaw(raw: string, charsetHint?: string): string {
  if (/^[\t -~]*$/.test(raw)) return raw;
  return decodeText(Buffer.from(raw, 'latin1'), /utf-?(16|32|7)/i.test(charsetHint ?? '') ? '' : charsetHint);
}

/** A header's value as one line that a person would read. */
export function decodeHeader(raw: string, charsetHint?: string): string {
  return headerLine(decodeRaw(raw, charsetHint).replace(ENCODED_RUN, decodeRun));
}

export function headerLine(text: string): string {
  return oneLine(visibleText(text).text);
}

/** Senders split words inside a character, and even inside a base64 group, so bytes are joined before decoding. */
export function decodeRun(run: string): string {
  const spans: { charset: string; bytes: Buffer[] }[] = [];
  let carried = '';
  const words = [...run.matchAll(WORD)];
  for (const [at, [, label = '', kind = '', payload = '']] of words.entries()) {
    const charset = label.toLowerCase().replace(/\*.*/, '');
    if (spans.at(-1)?.charset !== charset) spans.push({ charset, bytes: [] });
    const text = carried + payload;
    carried = '';
    if (kind.toLowerCase() === 'q') spans.at(-1)?.bytes.push(unescapeBytes(text.replaceAll('_', ' '), '='));
    else if (endsInsideGroup(text) && words[at + 1]?.[1] === label && words[at + 1]?.[2] === kind) carried = text;
    else spans.at(-1)?.bytes.push(Buffer.from(text, 'base64'));
  }
  return spans.map(({ charset, bytes }) => decodeText(Buffer.concat(bytes), charset)).join('');
}

/** A word that only lacks its padding ends in zero bits; one that was split does not. */
function endsInsideGroup(base64: string): boolean {
  if (base64.length % 4 === 0 || base64.length > 2_000 || base64.includes('=')) return false;
  return !Buffer.from(base64, 'base64').toString('base64').startsWith(base64);
}

export function unescapeBytes(text: string, mark: '=' | '%'): Buffer {
  const escapes = new RegExp(`${mark}([0-9a-f]{2})`, 'gi');
  const bytes = Buffer.from(text).toString('latin1');
  return Buffer.from(
    bytes.replace(escapes, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16))),
    'latin1',
  );
}
