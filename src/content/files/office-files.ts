// The files within an Office archive.
import { posix } from 'node:path';
import { strFromU8, type Unzipped } from 'fflate';

export const WORD_BODY = /^word\/document\d*\.xml$/;

/** Empty if no file has such a name. */
export function nameMatching(files: Unzipped, pattern: RegExp): string {
  return Object.keys(files).find((name) => pattern.test(name)) ?? '';
}

export function textOf(files: Unzipped, name: string): string {
  const bytes = files[name];
  return bytes ? strFromU8(bytes) : '';
}

/** The files that one file of the archive refers to, by relation id. */
export function relationsOf(files: Unzipped, name: string): Map<string, string> {
  const { dir, base } = posix.parse(name);
  const tags = textOf(files, `${dir}/_rels/${base}.rels`).match(/<Relationship\b[^<>]*>/g) ?? [];
  const path = (tag: string): string => posix.resolve('/', dir, /\bTarget="([^"]*)"/.exec(tag)?.[1] ?? '').slice(1);
  return new Map(tags.map((tag) => [/\bId="([^"]*)"/.exec(tag)?.[1] ?? '', path(tag)]));
}
