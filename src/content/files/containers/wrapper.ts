import type { InnerFile, Reading, Source } from '../reader.ts';

/** A container of one file shows that file at once, which saves the call that would ask for it. */
export async function readWrapped(source: Source, file: InnerFile, note?: string): Promise<Reading> {
  if (source.onlyFiles || source.onlyText) return { files: [file] };
  const inner = await source.readInner(file, { page: source.page });
  const deeper = (inner.files ?? []).map((one) => ({ ...one, name: `${file.name}/${one.name}` }));
  return { ...inner, type: source.type, files: [file, ...deeper], notes: [...(inner.notes ?? []), note] };
}

/** The name of a wrapper's content: its own, less the ending that the wrapping added. */
export function unwrappedName({ filename = '' }: Source, ending: RegExp): string {
  return filename.replace(ending, '') || 'content';
}
