// Fetches the parts of messages, or their starts.

import { allParts, sizeOf } from '../../content/mime/part.ts';
import { type Fetched, fetch, type Piece, type SectionRequest } from '../../imap/commands/fetch.ts';
import { groupBy, sum } from '../../support/collections.ts';
import { UserError } from '../../support/errors.ts';
import { DOWNLOAD_CHUNK_BYTES, SPARE_BYTES } from '../../support/limits.ts';
import { joinPaced } from '../../support/pacing.ts';
import { megabytes, quoted } from '../../support/text.ts';
import type { Folder } from '../folder.ts';
import { followsOn, ignoresRanges, startIn } from '../quirks/ignored-ranges.ts';
import { rowsByUid } from '../quirks/unfetchable-messages.ts';
import type { Stage } from '../stage.ts';
import type { Head } from './heads.ts';

export interface Need {
  head: Head;
  section: string;
  /** How much of the section's start. */
  length: number;
}

/** A failure of one message, which says nothing of the others. */
export class MessageFailure extends UserError {}

export class NoSuchMessage extends MessageFailure {
  constructor(id: string, { mailbox }: Folder) {
    super(
      `There is no message ${quoted(id)} in ${quoted(mailbox.name)}. It may have been moved or deleted; list or search again.`,
    );
  }
}

export function unreadable(what = 'cannot send it'): MessageFailure {
  return new MessageFailure(
    `The mail server has this message but ${what}. Try again later, or open it in a mail app or web mail.`,
  );
}

const NO_PIECE: Piece = { bytes: Buffer.alloc(0), origin: undefined };

/** A whole section, in pieces. `size` is the server's word, which some only estimate. */
export async function download(
  stage: Stage,
  head: Head,
  { section, size, limit, isBinary }: { section: string; size: number; limit: number; isBinary?: boolean },
  alongside: string[] = [],
): Promise<Buffer> {
  const take = async (asked: SectionRequest, extras: string[]): Promise<Piece> => {
    const sections = [asked, ...extras.map((extra) => ({ section: extra }))];
    const [row] = await rowsByUid(stage, head.folder, [head.uid], { sections });
    if (!row) throw new NoSuchMessage(String(head.uid), head.folder);
    if (row.isUnreadable) throw unreadable();
    for (const extra of extras) head.sections.set(extra, (row.pieces.get(extra) ?? NO_PIECE).bytes);
    return row.pieces.get(section) ?? NO_PIECE;
  };
  let pieces: Buffer[] = [];
  for (let start = 0, isLast = false; !isLast; ) {
    const asked = { section, start, length: DOWNLOAD_CHUNK_BYTES, isBinary };
    const piece = await take(asked, start ? [] : alongside);
    const { length } = piece.bytes;
    // A short piece is the last, unless the server caps what it sends at once. A long one is the whole part.
    isLast = length > asked.length || (length < asked.length && (start + length >= size || length === 0));
    if (followsOn(pieces, piece, asked, size)) pieces.push(piece.bytes);
    else [pieces, isLast] = [[(await take({ section, isBinary }, [])).bytes], true];
    start = sum(pieces.map((bytes) => bytes.length));
    if (start > limit)
      throw new MessageFailure(`This part is over ${megabytes(limit)} as sent, the limit. Open it in a mail app.`);
    if (start === 0 && size > 2) throw unreadable('sent an empty part where its own listing shows content');
  }
  return joinPaced(pieces);
}

/** Fetches sections of many messages into their heads. Returns the heads whose content the server cannot send. */
export async function fetchNeeds(stage: Stage, needs: Need[]): Promise<Head[]> {
  const byFolder = [...groupBy(needs, ({ head }) => head.folder)];
  return (await Promise.all(byFolder.map(([folder, own]) => fetchInFolder(stage, folder, own)))).flat();
}

async function fetchInFolder(stage: Stage, folder: Folder, needs: Need[]): Promise<Head[]> {
  const channel = await stage.into(folder);
  const keep = (rows: Fetched[], group: Need[]): Need[] => {
    const [asked, byUid] = [requestFor(group), new Map(rows.map((row) => [row.uid, row]))];
    return group.filter(({ head, section }) => {
      const piece = byUid.get(head.uid)?.pieces.get(section);
      if (piece) head.sections.set(section, startIn(channel.server, piece, asked));
      return !piece;
    });
  };
  let groups = [...groupBy(needs, ({ section }) => section).values()];
  // Asking the same sections of every message saves commands, which count where each is a round trip.
  if (groups.length > 1 && wasteOf(groups) <= SPARE_BYTES && !ignoresRanges(channel.server)) {
    const together = await fetch(channel, 'uid', uidsOf(needs), { sections: groups.map(requestFor) });
    // Some servers refuse a section that one of the messages lacks.
    if (!together.sawExpunge) groups = groups.map((group) => keep(together.rows, group)).filter(({ length }) => length);
  }
  const failures = groups.map(async (group) => {
    const rows = await rowsByUid(stage, folder, uidsOf(group), { sections: [requestFor(group)] });
    const failed = new Set(rows.filter(({ isUnreadable }) => isUnreadable).map(({ uid }) => uid));
    return keep(rows, group).flatMap(({ head }) => (failed.has(head.uid) ? head : []));
  });
  return (await Promise.all(failures)).flat();
}

function requestFor(group: Need[]): { section: string; length: number } {
  return { section: group[0]?.section ?? '', length: Math.max(...group.map(({ length }) => length)) };
}

function uidsOf(needs: Need[]): number[] {
  return [...new Set(needs.map(({ head }) => head.uid))];
}

function wasteOf(groups: Need[][]): number {
  const heads = [...new Set(groups.flat().map(({ head }) => head))];
  // Each section costs a few bytes even where it is empty, and a long command is refused.
  if (groups.length > 40) return Number.POSITIVE_INFINITY;
  const wastes = groups.flatMap((group) => {
    const { section, length } = requestFor(group);
    const others = heads.filter((head) => !group.some((need) => need.head === head));
    return others.map((head) => 20 + Math.min(length, sectionSize(head, section)));
  });
  return sum(wastes);
}

function sectionSize({ structure, size }: Head, section: string): number {
  if (section === '') return size;
  const part = structure && allParts(structure).find((one) => one.section === section);
  return part ? sizeOf(part) : 0;
}
