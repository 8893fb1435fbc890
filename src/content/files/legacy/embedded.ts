// The pictures and files inside an older Office document. Their places in its text are not known.
import { utils, write } from 'cfb';
import { groupBy } from '../../../support/collections.ts';
import { type InnerFile, innerFile } from '../reader.ts';

/** A picture's record has a header of 8 bytes, one or two checksums of 16, and a tag. */
const HEADER_LENGTHS = [25, 41];
const FORMATS = [
  { extension: 'jpg', recordType: 0xf01d, start: Buffer.from('ffd8ff', 'hex') },
  { extension: 'png', recordType: 0xf01e, start: Buffer.from('89504e47', 'hex') },
];

export function picturesIn(stream: Buffer): InnerFile[] {
  const found: { at: number; end: number; extension: string }[] = [];
  for (const { extension, recordType, start } of FORMATS) {
    for (let at = stream.indexOf(start); at >= 0; at = stream.indexOf(start, at + 1)) {
      const header = HEADER_LENGTHS.map((length) => at - length).find(
        (place) => place >= 0 && stream.readUInt16LE(place + 2) === recordType,
      );
      if (header !== undefined) found.push({ at, end: header + 8 + stream.readUInt32LE(header + 4), extension });
    }
  }
  return found
    .sort((a, b) => a.at - b.at)
    .map(({ at, end, extension }, n) => innerFile(`picture${n + 1}.${extension}`, stream.subarray(at, end)));
}

/** Each object is a folder of streams, and is made a compound file of its own again. */
export function objectsIn(parts: Map<string, InnerFile>, folder: RegExp): InnerFile[] {
  const streams = [...parts.values()].filter(({ name }) => folder.test(name));
  return [...groupBy(streams, ({ name }) => folder.exec(name)?.[0]).values()].map((own, n) => {
    const file = utils.cfb_new();
    for (const { name, unpack } of own) utils.cfb_add(file, name.replace(folder, '/'), unpack());
    return innerFile(`object${n + 1}`, write(file, { type: 'buffer' }));
  });
}
