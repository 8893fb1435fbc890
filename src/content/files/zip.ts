import { Unzip, UnzipInflate, type Unzipped, unzipSync } from 'fflate';
import { UserError } from '../../support/errors.ts';
import { UNZIPPED_BYTES, ZIP_ENTRIES } from '../../support/limits.ts';
import { megabytes } from '../../support/text.ts';

const IS_XML = /(\.xml|\.rels|^mimetype)$/;
const STEP_BYTES = 16_000;

export function zipNames(bytes: Buffer): string[] {
  const names: string[] = [];
  unzipSync(bytes, {
    filter({ name }) {
      if (names.push(name) > ZIP_ENTRIES)
        throw new UserError(`This archive holds over ${ZIP_ENTRIES} files, the limit.`);
      return false;
    },
  });
  return names;
}

/** The XML files in an archive. Pictures and the like are never unpacked. */
export function unzipXml(bytes: Buffer): Unzipped {
  let declared = 0;
  unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (IS_XML.test(name)) declared += originalSize;
      return false;
    },
  });
  if (declared > UNZIPPED_BYTES || inflatesPastLimit(bytes)) {
    throw new UserError(`This file unpacks to over ${megabytes(UNZIPPED_BYTES)}, the limit. It may be a zip bomb.`);
  }
  return unzipSync(bytes, { filter: ({ name }) => IS_XML.test(name) });
}

/** A bomb may lie about its sizes, so the real ones are counted, in small steps. */
function inflatesPastLimit(bytes: Buffer): boolean {
  let inflated = 0;
  const stream = new Unzip((entry) => {
    entry.ondata = (_error, chunk) => {
      inflated += chunk?.length ?? 0;
    };
    if (IS_XML.test(entry.name) && entry.compression === UnzipInflate.compression) entry.start();
  });
  stream.register(UnzipInflate);
  for (let at = 0; at < bytes.length && inflated <= UNZIPPED_BYTES; at += STEP_BYTES) {
    stream.push(bytes.subarray(at, at + STEP_BYTES));
  }
  return inflated > UNZIPPED_BYTES;
}
