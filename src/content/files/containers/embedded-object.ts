// A file that was inserted into an Office document, in the envelope that Office puts around it.
import { decodeText } from '../../text/charset.ts';
import { type InnerFile, innerFile, type Reading, type Source } from '../reader.ts';
import { readWrapped } from './wrapper.ts';

export function read(source: Source): Promise<Reading> {
  const streams = [...source.parts.values()];
  const whole = streams.find(({ name }) => /^(CONTENTS|Package)$/i.test(name));
  const native = streams.find(({ name }) => /^.Ole10Native$/i.test(name));
  return readWrapped(source, whole ? { ...whole, name: 'content' } : packagedFile(native?.unpack() ?? Buffer.alloc(0)));
}

/** A label, the path that it came from, the path of a temporary copy, and the bytes. */
function packagedFile(stream: Buffer): InnerFile {
  if (stream.readUInt16LE(4) !== 2) return innerFile('content', stream.subarray(4));
  const labelEnd = stream.indexOf(0, 6);
  const copyPathAt = stream.indexOf(0, labelEnd + 1) + 5;
  const sizeAt = copyPathAt + 4 + stream.readUInt32LE(copyPathAt);
  const bytes = stream.subarray(sizeAt + 4, sizeAt + 4 + stream.readUInt32LE(sizeAt));
  return innerFile(decodeText(stream.subarray(6, labelEnd)), bytes);
}
