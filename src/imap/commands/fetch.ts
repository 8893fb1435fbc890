import type { Part, Sections } from '../../content/mime/part.ts';
import { parseDate } from '../../content/text/dates.ts';
import { chunks } from '../../support/collections.ts';
import { UIDS_PER_COMMAND } from '../../support/limits.ts';
import { garbled } from '../failures.ts';
import type { Session } from '../session.ts';
import {
  type Argument,
  atom,
  bytesOf,
  listOf,
  numberOf,
  numberSet,
  pairsOf,
  type Response,
  range,
  textOf,
  type Value,
  valueAfter,
} from '../syntax.ts';
import { parseStructure } from './body-structure.ts';
import { decodeName } from './list.ts';

export interface SectionRequest {
  /** `''` is the whole message. */
  section: string;
  start?: number;
  length?: number;
}

export interface FetchRequest {
  arrival?: boolean;
  /** Flags and structure. */
  details?: boolean;
  /** Come back as the section `HEADER`, with the size and, on Gmail, the labels and thread. */
  headerFields?: string[];
  sections?: SectionRequest[];
}

export interface Fetched {
  uid: number;
  /** Its place in the mailbox, counted from 1. */
  position: number;
  /** In milliseconds; 0 if not asked for or not given. */
  arrival: number;
  /** Lower case, without the backslash. */
  flags: string[];
  size: number;
  structure?: Part;
  labels?: string[];
  threadId?: string;
  sections: Sections;
}

/** The messages that still exist, in no order. */
export async function fetchByUid(session: Session, uids: readonly number[], request: FetchRequest): Promise<Fetched[]> {
  const messages: Fetched[] = [];
  for (const batch of chunks(uids, UIDS_PER_COMMAND)) {
    const wanted = new Set(batch);
    const { rows } = await fetchRows(session, 'UID FETCH', numberSet(batch), request, ({ uid }) => wanted.has(uid));
    messages.push(...rows);
  }
  return messages;
}

/** The messages at these places in the open mailbox, less any that were just expunged. */
export async function fetchByPosition(
  session: Session,
  positions: number[] | { first: number; last: number },
  request: FetchRequest,
): Promise<Fetched[]> {
  const isList = Array.isArray(positions);
  const count = isList ? new Set(positions).size : positions.last - positions.first + 1;
  if (count <= 0) return [];
  const set = isList ? numberSet(positions) : range(positions.first, positions.last);
  const isWanted = ({ position }: Fetched): boolean =>
    isList ? positions.includes(position) : position >= positions.first && position <= positions.last;
  const { rows, sawExpunge } = await fetchRows(session, 'FETCH', set, request, isWanted);
  if (rows.length === count || sawExpunge) return rows;
  // Some servers leave out a vanished message, and admit it only when they next may.
  if ((await session.command('NOOP')).sawExpunge) return rows;
  throw garbled(`only ${rows.length} of ${count} messages`);
}

async function fetchRows(
  session: Session,
  command: string,
  set: Argument,
  request: FetchRequest,
  isWanted: (row: Fetched) => boolean,
): Promise<{ rows: Fetched[]; sawExpunge: boolean }> {
  const reply = await session.command(command, [set, itemsFor(session, request)], ['FETCH']);
  const merged = mergeRows(reply.responses).filter(({ row }) => isWanted(row));
  const needsSections = request.headerFields || request.sections?.length;
  const lacksData = merged.some(
    ({ row, names }) =>
      ((request.arrival || request.details) && !names.has('INTERNALDATE')) || (needsSections && !row.sections.size),
  );
  const rows = merged.map(({ row }) => row);
  if (!rows.length || (!reply.sawExpunge && !lacksData)) return { rows, sawExpunge: reply.sawExpunge };
  // A message that vanishes under a FETCH comes back blank. Those that outlast a NOOP were whole.
  const sawExpunge = (await session.command('NOOP')).sawExpunge || reply.sawExpunge;
  if (!sawExpunge) throw garbled('a message without the data that was asked for');
  const { responses } = await session.command(
    'UID FETCH',
    [numberSet(rows.map(({ uid }) => uid)), [atom('UID')]],
    ['FETCH'],
  );
  const survivors = new Set(mergeRows(responses).map(({ row }) => row.uid));
  return { rows: rows.filter(({ uid }) => survivors.has(uid)), sawExpunge };
}

function itemsFor(session: Session, { arrival, details, headerFields, sections = [] }: FetchRequest): Argument[] {
  const names = ['UID'];
  if (arrival || details) names.push('INTERNALDATE');
  if (details) names.push('FLAGS', 'BODYSTRUCTURE');
  if (headerFields) names.push('RFC822.SIZE', ...(session.isGmail ? ['X-GM-LABELS', 'X-GM-THRID'] : []));
  const peek = (section: Value[], partial?: number[]): Argument => ({
    type: 'ATOM',
    value: 'BODY.PEEK',
    section: section.filter((value) => value !== undefined),
    partial,
  });
  const name = (value: string): Value => ({ type: 'ATOM', value });
  return [
    ...names.map(atom),
    ...(headerFields
      ? [peek([name('HEADER.FIELDS'), headerFields.map((field) => name(field.toUpperCase()) ?? null)])]
      : []),
    ...sections.map(({ section, start = 0, length }) =>
      peek(section ? [name(section)] : [], length ? [start, length] : undefined),
    ),
  ];
}

/** A server may split one message's data over several responses, and mix in flag changes of others. */
function mergeRows(responses: Response[]): { row: Fetched; names: Set<string> }[] {
  const rows: { row: Fetched; names: Set<string> }[] = [];
  const latestAt = new Map<number, (typeof rows)[number]>();
  for (const { command, attributes, truncatedAttributes = [] } of responses) {
    const items = listOf(attributes?.[1]);
    const [position, uid] = [Number(command), numberOf(valueAfter(items, 'UID'))];
    let entry = latestAt.get(position);
    if (!entry || (uid && entry.row.uid && entry.row.uid !== uid)) {
      entry = { row: { uid: 0, position, arrival: 0, flags: [], size: 0, sections: new Map() }, names: new Set() };
      latestAt.set(position, entry);
      rows.push(entry);
    }
    entry.row.uid = uid ?? entry.row.uid;
    for (const [name, value] of pairsOf(items)) {
      entry.names.add(textOf(name).toUpperCase());
      // A structure nested past the parser's limit arrives cut short.
      if (!truncatedAttributes.includes(textOf(name))) readItem(entry.row, name, value);
    }
  }
  const isFlagChange = (names: Set<string>): boolean =>
    names.has('FLAGS') && [...names].every((name) => /^(UID|FLAGS|MODSEQ)$/.test(name));
  return rows.filter(({ row, names }) => row.uid && !isFlagChange(names));
}

function readItem(row: Fetched, name: Value, value: Value): void {
  const key = textOf(name).toUpperCase();
  if (key === 'INTERNALDATE') row.arrival = parseDate(textOf(value))?.getTime() ?? 0;
  if (key === 'FLAGS')
    row.flags = listOf(value)
      .map(textOf)
      .filter((flag) => flag.startsWith('\\'))
      .map((flag) => flag.slice(1).toLowerCase());
  if (key === 'RFC822.SIZE') row.size = numberOf(value) ?? 0;
  if (key === 'BODYSTRUCTURE') row.structure = parseStructure(value);
  if (key === 'X-GM-LABELS') row.labels = listOf(value).map((label) => decodeName(textOf(label)));
  if (key === 'X-GM-THRID') row.threadId = textOf(value);
  if (key === 'BODY' && name?.section) {
    row.sections.set(textOf(name.section[0]).toUpperCase().replace('.FIELDS', ''), bytesOf(value) ?? Buffer.alloc(0));
  }
}
