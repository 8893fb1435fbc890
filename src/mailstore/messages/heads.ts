import { Headers } from '../../content/mime/headers.ts';
import { charsetHintOf, type Sections } from '../../content/mime/part.ts';
import { AUTHOR_HEADERS } from '../../content/trust/author.ts';
import { BULK_HEADERS } from '../../content/trust/bulk.ts';
import type { FetchRequest, SectionRequest } from '../../imap/commands/fetch.ts';
import { mapPaced } from '../../support/pacing.ts';
import type { Folder } from '../folder.ts';
import { ignoresRanges, startIn } from '../quirks/ignored-ranges.ts';
import { type Row, rowsAt, rowsByUid } from '../quirks/unfetchable-messages.ts';
import type { Stage } from '../stage.ts';

/**
 * A message without its body. It is the only key to the body, and none is made for a hidden message. One that
 * `isUnreadable` is a stand-in with no headers: it is counted, and never shown.
 */
export interface Head extends Omit<Row, 'headerFields' | 'pieces'> {
  folder: Folder;
  headers: Headers;
  /** The parts, or starts of parts, that are in hand. */
  sections: Sections;
}

export interface HeadRequest {
  headerFields: string[];
  structure?: boolean;
  /** Starts of parts to take along, in case they save a round trip. */
  sections?: SectionRequest[];
}

export const SUMMARY: HeadRequest = {
  structure: true,
  headerFields: [
    'from',
    'to',
    'cc',
    'bcc',
    'subject',
    'date',
    'message-id',
    'content-type',
    'x-original-to',
    'delivered-to',
    ...new Set([...AUTHOR_HEADERS, ...BULK_HEADERS]),
  ],
};

/** For reading many: all that a filter or a conversation takes, without the structure. */
export const SURVEY: HeadRequest = {
  headerFields: [...SUMMARY.headerFields, 'in-reply-to', 'references', 'thread-index'],
};

/** Those that still exist, in no order. */
export async function readHeads(
  stage: Stage,
  folder: Folder,
  uids: readonly number[],
  request = SUMMARY,
): Promise<Head[]> {
  if (!uids.length) return [];
  return (await read(stage, folder, request, (items) => rowsByUid(stage, folder, uids, items))).heads;
}

/** `rows` covers hidden messages too, so that paging can step over them. */
export function readHeadsAt(
  stage: Stage,
  folder: Folder,
  { first, last }: { first: number; last: number },
  request: HeadRequest,
): Promise<{ heads: Head[]; rows: Pick<Head, 'uid' | 'position'>[] }> {
  const positions = Array.from({ length: Math.max(0, last - first + 1) }, (_, n) => first + n);
  return read(stage, folder, request, (items) => rowsAt(stage, folder, positions, items));
}

/** Without the stand-ins, whose gaps are told. `isCounted` says that a total includes them rightly. */
export function readable({ gaps }: Stage, heads: Head[], isCounted = true): Head[] {
  for (const head of heads.filter(({ isUnreadable }) => isUnreadable)) {
    const sentence = `Not ${isCounted ? 'shown' : 'checked'}: $. The server has it but cannot send it; a mail app or web mail may.`;
    gaps.note(placeOf({ gaps }, head), sentence, isCounted);
  }
  return heads.filter(({ isUnreadable }) => !isUnreadable);
}

export function placeOf({ gaps }: Pick<Stage, 'gaps'>, { uid, folder }: Pick<Head, 'uid' | 'folder'>): string {
  return `message ${uid} of ${gaps.nameOf(folder)}`;
}

async function read(
  stage: Stage,
  folder: Folder,
  request: HeadRequest,
  fetchRows: (items: FetchRequest) => Promise<Row[]>,
): Promise<{ heads: Head[]; rows: Row[] }> {
  const { server } = folder.account;
  const asked = ignoresRanges(server) ? [] : (request.sections ?? []);
  const [rows, isHidden] = await Promise.all([
    fetchRows({ ...request, sections: asked, arrival: true, flags: true, labels: true }),
    folder.hidden.testFor(stage, folder),
  ]);
  const heads = await mapPaced(rows, ({ headerFields = Buffer.alloc(0), pieces, ...row }): Head => {
    const sections: Sections = new Map();
    for (const one of asked) {
      const piece = pieces.get(one.section);
      if (piece) sections.set(one.section, startIn(server, piece, one));
    }
    return { ...row, folder, headers: new Headers(headerFields, charsetHintOf(row.structure)), sections };
  });
  return { heads: heads.filter((head) => !isHidden(head)), rows };
}
