import { gunzipSync } from 'node:zlib';
import { codeOf } from '../../../support/errors.ts';
import { decodeText } from '../../text/charset.ts';
import { unpacksTooLarge } from '../allowance.ts';
import { innerFile, type Reading, type Source } from '../reader.ts';
import { isTar } from '../sniff.ts';
import { readWrapped, unwrappedName } from './wrapper.ts';

const [HAS_EXTRA, HAS_NAME] = [4, 8];

export async function read(source: Source): Promise<Reading> {
  const content = gunzip(source);
  const file = innerFile(storedName(source.bytes) || unwrappedName(source, /\.(gz|gzip)$/i), content);
  return isTar(content) ? { ...(await source.readInner(file)), type: source.type } : readWrapped(source, file);
}

function gunzip({ bytes, allowance }: Source): Buffer {
  // Mailers add a line end, which would be taken for a second member.
  const attempt = (packed: Buffer): Buffer => gunzipSync(packed, { maxOutputLength: allowance.bytesLeft + 1 });
  let content: Buffer;
  try {
    content = attempt(bytes);
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw unpacksTooLarge();
    content = attempt(bytes.subarray(0, -2));
  }
  allowance.take(content.length);
  return content;
}

function storedName(bytes: Buffer): string {
  const flags = bytes.readUInt8(3);
  const start = flags & HAS_EXTRA ? 12 + bytes.readUInt16LE(10) : 10;
  return flags & HAS_NAME ? decodeText(bytes.subarray(start, bytes.indexOf(0, start))) : '';
}
