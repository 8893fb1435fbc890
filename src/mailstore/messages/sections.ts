import { allParts, sizeOf } from '../../content/mime/part.ts';
import { garbled, Refusal } from '../../imap/failures.ts';
import { notFound } from '../../mail/read/locate.ts';
import { groupBy, sum } from '../../support/collections.ts';
import { UserError } from '../../support/errors.ts';
import { DOWNLOAD_CHUNK_BYTES, SPARE_BYTES } from '../../support/limits.ts';
import { megabytes } from '../../support/text.ts';
import type { Folder, Head } from '../folder.ts';

export interface Need {
  head: Head;
  section: string;
  /** How much of the section's start. */
  length: number;
}

/** A whole section, in pieces. `size` is the server's word, which some only estimate. */
export async function download(
  folder: Folder,
  head: Head,
  section: string,
  size: number,
  limit: number,
  alongside: string[] = [],
): Promise<Buffer> {
  const pieces: Buffer[] = [];
  for (let start = 0; ; ) {
    const extras = start === 0 ? alongside.map((extra) => ({ section: extra })) : [];
    const sections = (await folder.sections([head], [{ section, start, length: DOWNLOAD_CHUNK_BYTES }, ...extras])).get(
      head.uid,
    );
    if (!sections) throw notFound(head.id, folder);
    for (const extra of extras) head.sections.set(extra.section, sections.get(extra.section) ?? Buffer.alloc(0));
    const piece = sections.get(section) ?? Buffer.alloc(0);
    pieces.push(piece);
    start += piece.length;
    if (start > limit)
      throw new UserError(`This part is over ${megabytes(limit)} as sent, the limit. Open it in a mail app.`);
    if (start === 0 && size > 2) throw garbled('an empty part where its own listing shows content');
    // A short piece is the last, unless the server caps what it sends at once.
    if (piece.length !== DOWNLOAD_CHUNK_BYTES && (start >= size || piece.length === 0)) return Buffer.concat(pieces);
  }
}

/**
 * Fetches sections of many messages into their heads. One command asks the same sections of every message, which saves
 * round trips as long as little of it is wasted.
 */
export async function fetchNeeds(folder: Folder, needs: Need[]): Promise<void> {
  const groups = [...groupBy(needs, ({ section }) => section).values()];
  if (groups.length > 1 && wasteOf(groups) <= SPARE_BYTES) {
    try {
      return await fetchTogether(folder, groups);
    } catch (error) {
      // Some servers refuse a section that one of the messages lacks.
      if (!(error instanceof Refusal)) throw error;
    }
  }
  for (const group of groups) await fetchTogether(folder, [group]);
}

function requestFor(group: Need[]): { section: string; length: number } {
  return { section: group[0]?.section ?? '', length: Math.max(...group.map(({ length }) => length)) };
}

function headsOf(groups: Need[][]): Head[] {
  return [...new Set(groups.flat().map(({ head }) => head))];
}

function wasteOf(groups: Need[][]): number {
  const heads = headsOf(groups);
  // Each section costs a few bytes even where it is empty, and a long command is refused.
  if (groups.length > 40) return Number.POSITIVE_INFINITY;
  const wastes = groups.flatMap((group) => {
    const { section, length } = requestFor(group);
    const others = heads.filter((head) => !group.some((need) => need.head === head));
    return others.map(({ structure, size }) => {
      const part = structure && allParts(structure).find((one) => one.section === section);
      return 20 + Math.min(length, section === '' ? size : part ? sizeOf(part) : 0);
    });
  });
  return sum(wastes);
}

async function fetchTogether(folder: Folder, groups: Need[][]): Promise<void> {
  const fetched = await folder.sections(headsOf(groups), groups.map(requestFor));
  for (const { head, section } of groups.flat()) {
    const bytes = fetched.get(head.uid)?.get(section);
    if (bytes) head.sections.set(section, bytes);
  }
}
