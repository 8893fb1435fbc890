// Files that stand uuencoded in the text of a message, as scripts and old mail programs still send them.
import { decodeRaw } from './encoded-words.ts';
import { decodeTransfer } from './transfer-encoding.ts';

export interface FileInText {
  name: string;
  bytes: Buffer;
}

/** A `begin` line, before a line of nothing but the characters that encode. */
const BEGIN = /^begin [0-7]{3,4} +(\S.{0,250})\r?\n(?=M[ -`]{59,61}\r?$|[!-L][ -`]{3,61}\r?\n[ `]?\r?\n?end)/gm;
/** The `end` line, or the first that does not encode. */
const END = /^end[ \t]*\r?$|^(?=.*[a-~])/gm;

/** The text with a mark in place of each file, and the files. */
export function splitUuencoded(bytes: Buffer): { rest: Buffer; files: FileInText[] } {
  if (!bytes.includes('begin ')) return { rest: bytes, files: [] };
  const [text, kept, files]: [string, string[], FileInText[]] = [bytes.toString('latin1'), [], []];
  let at = 0;
  for (const { 0: begin, 1: name = '', index } of text.matchAll(BEGIN)) {
    END.lastIndex = index + begin.length;
    const { 0: endLine = '', index: end = text.length } = END.exec(text) ?? {};
    files.push({ name: decodeRaw(name.trim()), bytes: decodeTransfer(bytes.subarray(index, end), 'uuencode') });
    kept.push(text.slice(at, index), `[Attached: ${name.trim()}]`);
    at = end + endLine.length;
  }
  return { rest: Buffer.from(kept.join('') + text.slice(at), 'latin1'), files };
}
