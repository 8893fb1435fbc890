// Reads a file with the reader that recognises it. Containers come back here for what they hold.
import { UserError } from '../../support/errors.ts';
import { CONTAINER_DEPTH } from '../../support/limits.ts';
import { Allowance } from './allowance.ts';
import { withDistinctNames } from './inner-names.ts';
import type { DocumentFile, InnerFile, Reading, Source, Wish } from './reader.ts';
import { READERS } from './readers.ts';
import { sniff } from './sniff.ts';

/** A file, and how far inside the attachment it lies. */
export class Nested {
  constructor(
    readonly file: DocumentFile,
    private readonly allowance = new Allowance(),
    private readonly depth = 0,
  ) {}

  get mayGoDeeper(): boolean {
    return this.depth < CONTAINER_DEPTH;
  }

  inner({ name, declaredType = 'application/octet-stream', charset, unpack }: InnerFile): Nested {
    if (!this.mayGoDeeper) throw new UserError(`Containers are opened only ${CONTAINER_DEPTH} deep, the limit.`);
    const file = { bytes: unpack(), declaredType, charset, filename: name.split('/').at(-1), hints: this.file.hints };
    return new Nested(file, this.allowance, this.depth + 1);
  }

  async read(wish: Wish = {}): Promise<Reading & { type: string }> {
    const { file, allowance } = this;
    const start = file.bytes.toString('latin1', 0, 1_024);
    const type = await sniff(file, start);
    let name = `file (${type})`;
    try {
      const readInner: Source['readInner'] = (inner, innerWish) => this.inner(inner).read(innerWish);
      const parts = await partsOf(file, type, allowance);
      const source = { ...file, ...wish, type, start, parts, allowance, readInner };
      const reader = READERS.find(({ recognises }) => recognises(source));
      if (!reader) return unknown(source);
      name = reader.name;
      const reading = await reader.read(source);
      return { ...reading, type: reading.type ?? type, files: withDistinctNames(reading.files ?? []) };
    } catch (error) {
      if (error instanceof UserError) throw error;
      return { type, notes: [`This ${name} is damaged or cut short, and cannot be read.`] };
    }
  }
}

async function partsOf(file: DocumentFile, type: string, allowance: Allowance): Promise<Source['parts']> {
  let parts: InnerFile[] = [];
  if (type === 'application/zip') parts = await (await import('./containers/zip.ts')).zipEntries(file, allowance);
  if (type === 'application/x-cfb') parts = (await import('./legacy/compound-file.ts')).streamsOf(file.bytes);
  return new Map(withDistinctNames(parts, (name) => name).map((part) => [part.name, part]));
}

function unknown({ type, declaredType }: Source): Reading & { type: string } {
  const named = /^application\/(octet-stream|x-cfb)$/.test(type) ? declaredType : type;
  const isArchive = /7z|rar|bzip|x-xz|zstd|cab|lz/.test(type);
  const note = isArchive
    ? `This kind of archive (${named}) cannot be unpacked; zip, gzip and tar can.`
    : `This kind of file (${named}) cannot be shown as text or as a picture.`;
  return { type: named, notes: [note] };
}
