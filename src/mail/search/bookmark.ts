import { identityOf } from '../../mailstore/messages/identity.ts';
import type { Candidate, Found } from '../../mailstore/search/merge.ts';
import type { Position } from '../../mailstore/search/source.ts';
import { hashOf } from '../../support/checksum.ts';
import { formatCursor, parseCursor } from '../results/ids.ts';

/** What a search's cursor holds. */
export interface Bookmark extends Position {
  /** An earlier page left a mailbox out, and later ones do not go back for it. */
  hadGap: boolean;
  scannedNames: number;
  /** The last messages shown that arrived in this very second. Moved elsewhere, they could sort after it. */
  shown: number[];
}

const SHOWN_KEPT = 4;

export function readBookmark(scope: unknown, cursor: string): Bookmark {
  const [seconds = 0, key = 0, uid = 0, check, marks = 0, ...shown] = parseCursor(scope, cursor);
  return {
    arrival: seconds * 1000,
    key,
    uid,
    check: String(check),
    hadGap: marks % 2 === 1,
    scannedNames: Math.floor(marks / 2),
    shown,
  };
}

export function writeBookmark(
  scope: unknown,
  { arrival, source, uid }: Candidate,
  page: Found[],
  { hadGap, scannedNames }: Pick<Bookmark, 'hadGap' | 'scannedNames'>,
): string {
  const shown = page
    .filter((hit) => hit.arrival === arrival)
    .slice(-SHOWN_KEPT)
    .map(markOf);
  return formatCursor(scope, [
    arrival / 1000,
    source.key,
    uid,
    Number(source.folder.check),
    Number(hadGap) + scannedNames * 2,
    ...shown,
  ]);
}

export function wasShown(hit: Found, bookmark: Bookmark | undefined): boolean {
  return hit.arrival === bookmark?.arrival && hit.source.key !== bookmark.key && bookmark.shown.includes(markOf(hit));
}

function markOf({ folder, head }: Found): number {
  return hashOf(folder.account.name, identityOf(head));
}
