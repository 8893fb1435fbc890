// Finds the inner file that a name means. `outer.zip/inner.txt` goes through containers.
import { UserError } from '../../support/errors.ts';
import { ATTACHMENT_BYTES } from '../../support/limits.ts';
import { megabytes, quoted } from '../../support/text.ts';
import type { Nested } from './read-file.ts';
import type { InnerFile } from './reader.ts';

export interface Found {
  nested: Nested;
  /** Its name from the attachment down. */
  path: string;
}

const NAMES_SUGGESTED = 10;
/** Inner containers that are opened to look for a name given without its container's. */
const CONTAINERS_SEARCHED = 20;
const MAY_HOLD_FILES = /\.(zip|t?gz|tar|msg|eml|p7m|pdf|dat)$/i;

export async function findInner(container: Nested, name: string): Promise<Found> {
  const found = await search(container, name.trim().normalize('NFC'));
  if (found) return found;
  const { files = [], notes = [] } = await container.read({ onlyFiles: true });
  const names = files.slice(0, NAMES_SUGGESTED).map((file) => quoted(file.name));
  const advice = names.length
    ? `Use a name from its files, such as ${names.join(', ')}.`
    : notes.filter(Boolean).join(' ') || 'It holds no files; leave file out.';
  throw new UserError(`There is no file ${quoted(name)} in this attachment. ${advice}`);
}

async function search(container: Nested, wanted: string): Promise<Found | undefined> {
  const { files = [] } = await container.read({ onlyFiles: true });
  const own = namedBy(files, wanted);
  if (own) {
    if (own.size > ATTACHMENT_BYTES)
      throw new UserError(
        `${quoted(own.name)} unpacks to ${megabytes(own.size)}, over the limit of 50 MB for one file.`,
      );
    return { nested: container.inner(own), path: own.name };
  }
  const onPath = files.filter(({ name }) => wanted.toLowerCase().startsWith(`${name.toLowerCase()}/`));
  const others = container.mayGoDeeper ? files.filter(({ name }) => MAY_HOLD_FILES.test(name)) : [];
  for (const file of onPath.length ? onPath : others.slice(0, CONTAINERS_SEARCHED)) {
    const found = await search(container.inner(file), wanted.slice(onPath.length ? file.name.length + 1 : 0));
    if (found) return { ...found, path: `${file.name}/${found.path}` };
  }
  return undefined;
}

/** By its exact name, or else in any letter case and without its folders, where that can mean only one. */
function namedBy(files: InnerFile[], wanted: string): InnerFile | undefined {
  const exact = files.find(({ name }) => name === wanted);
  if (exact) return exact;
  const [first, second] = files.filter(({ name }) => `/${name.toLowerCase()}`.endsWith(`/${wanted.toLowerCase()}`));
  if (first && second)
    throw new UserError(
      `${quoted(wanted)} could mean ${quoted(first.name)} or ${quoted(second.name)}. Use the whole name.`,
    );
  return first;
}
