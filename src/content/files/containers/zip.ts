import { isUtf8 } from 'node:buffer';
import { crc32, inflateRawSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { type Entry, fromBufferPromise, getFileNameLowLevel } from 'yauzl';
import { sum } from '../../../support/collections.ts';
import { codeOf, UserError } from '../../../support/errors.ts';
import { UNPACKED_BYTES } from '../../../support/limits.ts';
import { quoted } from '../../../support/text.ts';
import { guessLegacyCharset } from '../../text/unlabelled.ts';
import { type Allowance, assertFewEnough, unpacksTooLarge } from '../allowance.ts';
import type { DocumentFile, InnerFile, Reading, Source } from '../reader.ts';

interface ZipEntry extends InnerFile {
  /** Why it cannot be unpacked. */
  obstacle: string | undefined;
}

const [STORED, DEFLATED] = [0, 8];
const UTF8_FLAG = 0x800;
const UNICODE_PATH_FIELD = 0x7075;
/** Real files seldom shrink to less than this part of their size. */
const BOMB_RATIO = 100;
/** What macOS adds beside each file. */
const FINDER_DATA = /(^|\/)(__MACOSX\/|\.DS_Store$)/;

export function read({ parts }: Source): Reading {
  const files = [...parts.values()].filter(({ name }) => !FINDER_DATA.test(name)) as ZipEntry[];
  const notes = [...new Set(files.map(({ obstacle }) => obstacle))].map((obstacle) => {
    const { length } = files.filter((file) => file.obstacle === obstacle);
    return obstacle && `${length} of its ${files.length} file(s) cannot be read: ${obstacle}.`;
  });
  return { files, notes: files.length ? notes : ['This archive is empty.'] };
}

export async function zipEntries({ bytes, hints }: DocumentFile, allowance: Allowance): Promise<ZipEntry[]> {
  const archive = withoutTrailingBytes(bytes);
  const zip = await fromBufferPromise(archive, { decodeStrings: false, validateEntrySizes: false });
  assertFewEnough(zip.entryCount);
  const entries: Entry[] = [];
  for await (const entry of zip.eachEntry()) entries.push(entry);
  const declared = sum(entries.map(({ uncompressedSize }) => uncompressedSize));
  if (declared > Math.max(UNPACKED_BYTES, bytes.length * BOMB_RATIO)) throw unpacksTooLarge();

  const legacyNames = entries.filter(hasLegacyName).map(({ fileNameRaw }) => Buffer.from([...fileNameRaw, 10]));
  const charset = legacyNames.length ? guessLegacyCharset(Buffer.concat(legacyNames), hints, 'cp850').charset : '';
  return entries.flatMap((entry) => {
    const { fileNameRaw, extraFields, uncompressedSize: size } = entry;
    const written = hasLegacyName(entry)
      ? iconv.decode(fileNameRaw, charset)
      : getFileNameLowLevel(UTF8_FLAG, fileNameRaw, extraFields, false);
    const [name, obstacle] = [written.replaceAll('\\', '/'), obstacleTo(entry)];
    const unpack = (): Buffer => {
      if (obstacle) throw new UserError(`${quoted(name)} cannot be read: ${obstacle}.`);
      allowance.take(size);
      return inflate(archive, entry, name);
    };
    return name.endsWith('/') ? [] : { name, size, obstacle, unpack };
  });
}

/** Mailers add a line end or padding. */
function withoutTrailingBytes(bytes: Buffer): Buffer {
  const at = bytes.lastIndexOf('PK\x05\x06');
  return bytes.subarray(0, at + 22 + bytes.readUInt16LE(at + 20));
}

function hasLegacyName({ fileNameRaw, extraFields }: Entry): boolean {
  return !isUtf8(fileNameRaw) && !extraFields.some(({ id }) => id === UNICODE_PATH_FIELD);
}

function obstacleTo(entry: Entry): string | undefined {
  if (entry.isEncrypted()) return 'protected by a password';
  return [STORED, DEFLATED].includes(entry.compressionMethod) ? undefined : 'compressed by a rare method';
}

/** A bomb may lie about its size, so no more than that is ever unpacked. */
function inflate(archive: Buffer, entry: Entry, name: string): Buffer {
  const { relativeOffsetOfLocalHeader: header, compressedSize, uncompressedSize, compressionMethod } = entry;
  try {
    const start = header + 30 + archive.readUInt16LE(header + 26) + archive.readUInt16LE(header + 28);
    const packed = archive.subarray(start, start + compressedSize);
    const isStored = compressionMethod === STORED || !compressedSize;
    const bytes = isStored ? packed : inflateRawSync(packed, { maxOutputLength: uncompressedSize + 1 });
    if (bytes.length === uncompressedSize && crc32(bytes) === entry.crc32) return bytes;
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE')
      throw new UserError(`${quoted(name)} unpacks to more than it claims. It may be a zip bomb.`);
  }
  throw new UserError(`${quoted(name)} is damaged, and cannot be unpacked.`);
}
