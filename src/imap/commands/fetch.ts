import type { Part } from '../../content/mime/part.ts';
import { parseDate } from '../../content/text/dates.ts';
import { paced } from '../../support/pacing.ts';
import type { Channel } from '../command.ts';
import { orRefusal, Refusal } from '../failures.ts';
import {
  type Argument,
  atom,
  bytesOf,
  listOf,
  numberOf,
  numberSet,
  pairsOf,
  type Response,
  sizeIn,
  textOf,
  type Value,
  valueAfter,
} from '../syntax.ts';
import { parseStructure } from './body-structure.ts';
import { decodeName } from './mailbox-name.ts';

export interface SectionRequest {
  /** `''` is the whole message. */
  section: string;
  start?: number;
  length?: number;
  /** Its bytes as they are, which a server need not keep to in the usual form (RFC 3516). */
  isBinary?: boolean;
}

export interface FetchRequest {
  arrival?: boolean;
  flags?: boolean;
  structure?: boolean;
  /** Gmail's labels and conversation, where the server has them. */
  labels?: boolean;
  /** These come with the message's size. */
  headerFields?: string[];
  sections?: SectionRequest[];
}

export interface Piece {
  bytes: Buffer;
  /** Where in its section it starts, if the server said. */
  origin: number | undefined;
}

export interface Fetched {
  uid: number;
  /** Its place in the mailbox, counted from 1. It means nothing where the server gives UIDs only. */
  position: number;
  /** In milliseconds; 0 if not asked for or not given. */
  arrival: number;
  /** Lower case, without the backslash. */
  flags: string[];
  size: number;
  structure?: Part;
  labels?: string[];
  threadId?: string;
  headerFields?: Buffer;
  pieces: Map<string, Piece>;
}

export interface FetchOutcome {
  /** Those that came with the data that was asked for. */
  rows: Fetched[];
  refusal: Refusal | undefined;
  /** A message that vanishes under a FETCH may come back blank. */
  sawExpunge: boolean;
  sawUnparsedRow: boolean;
}

export function blankRow(uid: number, position = 0): Fetched {
  return { uid, position, arrival: 0, flags: [], size: 0, pieces: new Map() };
}

/** One FETCH, of messages by their UIDs or their positions. */
export async function fetch(
  { server, send }: Channel,
  by: 'uid' | 'position',
  numbers: readonly number[],
  request: FetchRequest,
): Promise<FetchOutcome> {
  const { headerFields, sections = [] } = request;
  const labels = new Map(sections.map(({ section, start = 0, length }) => [`[${section}]`, `${start}.${length}`]));
  if (headerFields) labels.set('HEADER.FIELDS', headerFields.join());
  const answer = await orRefusal(
    send({
      name: by === 'uid' ? 'UID FETCH' : 'FETCH',
      parameters: [numberSet(numbers), itemsFor(request, server.has('X-GM-EXT-1'))],
      answers: ['FETCH', 'UIDFETCH'],
      labels,
    }),
  );
  const [refusal, reply] = answer instanceof Refusal ? [answer, answer.reply] : [undefined, answer];
  const lines = reply?.responses.filter(({ type }) => type.endsWith('FETCH')) ?? [];
  const wanted = new Set(numbers);
  const merged = await paced(() => mergeRows(lines, (row) => wanted.has(row[by])));
  const rows = merged.filter((entry) => isWhole(entry, request));
  return {
    rows: [...new Map(rows.map(({ row }) => [row.uid, row])).values()],
    refusal,
    sawExpunge: reply?.sawExpunge ?? false,
    sawUnparsedRow: lines.some(({ attributes }) => !attributes),
  };
}

function itemsFor(request: FetchRequest, hasLabels: boolean): Argument[] {
  const { arrival, flags, structure, labels, headerFields, sections = [] } = request;
  const names = ['UID'];
  if (arrival) names.push('INTERNALDATE');
  if (flags) names.push('FLAGS');
  if (structure) names.push('BODYSTRUCTURE');
  if (headerFields) names.push('RFC822.SIZE');
  if (labels && hasLabels) names.push('X-GM-LABELS', 'X-GM-THRID');
  const name = (value: string): { type: string; value: string } => ({ type: 'ATOM', value });
  const items = names.map(atom);
  if (headerFields) {
    const fields = headerFields.map((field) => name(field.toUpperCase()));
    items.push({ ...name('BODY.PEEK'), section: [name('HEADER.FIELDS'), fields] });
  }
  for (const { section, start = 0, length, isBinary } of sections) {
    const partial = length ? [start, length] : undefined;
    items.push({ ...name(isBinary ? 'BINARY.PEEK' : 'BODY.PEEK'), section: section ? [name(section)] : [], partial });
  }
  return items;
}

interface Merged {
  row: Fetched;
  names: Set<string>;
}

/** A server may split one message's data over several responses, and mix in those of other commands. */
function mergeRows(responses: Response[], isWanted: (row: Fetched) => boolean): Merged[] {
  const rows: (Merged & { responses: Response[] })[] = [];
  const latestAt = new Map<number, (typeof rows)[number]>();
  for (const response of responses.filter(({ attributes }) => attributes)) {
    const number = Number(response.command);
    const uid = response.type === 'UIDFETCH' ? number : numberOf(valueAfter(listOf(response.attributes?.[1]), 'UID'));
    let entry = latestAt.get(number);
    if (!entry || (uid && entry.row.uid && entry.row.uid !== uid)) {
      entry = { row: blankRow(0, number), names: new Set(), responses: [] };
      latestAt.set(number, entry);
      rows.push(entry);
    }
    entry.row.uid = uid ?? entry.row.uid;
    entry.responses.push(response);
  }
  const wanted = rows.filter(({ row }) => row.uid && isWanted(row));
  for (const { row, names, responses } of wanted) {
    for (const { attributes, truncatedAttributes = [] } of responses) {
      for (const [name, value] of pairsOf(listOf(attributes?.[1]))) {
        names.add(textOf(name).toUpperCase());
        // A structure nested past the parser's limit arrives cut short.
        if (!truncatedAttributes.includes(textOf(name))) readItem(row, name, value);
      }
    }
  }
  return wanted;
}

/** A structure may be missing, and so may a section that the message does not have. */
function isWhole({ row, names }: Merged, { arrival, flags, headerFields, sections = [] }: FetchRequest): boolean {
  if ((arrival && !names.has('INTERNALDATE')) || (flags && !names.has('FLAGS'))) return false;
  if (headerFields) return row.headerFields !== undefined;
  return !sections.length || sections.some(({ section }) => row.pieces.has(section));
}

function readItem(row: Fetched, name: Value, value: Value): void {
  const key = textOf(name).toUpperCase();
  if (key === 'INTERNALDATE') row.arrival = parseDate(textOf(value))?.getTime() ?? 0;
  if (key === 'FLAGS') {
    const flags = listOf(value).map(textOf);
    row.flags = flags.filter((flag) => flag.startsWith('\\')).map((flag) => flag.slice(1).toLowerCase());
  }
  if (key === 'RFC822.SIZE') row.size = sizeIn(value) ?? 0;
  if (key === 'BODYSTRUCTURE') row.structure = parseStructure(value);
  if (key === 'X-GM-LABELS') row.labels = listOf(value).map((label) => decodeName(textOf(label)));
  if (key === 'X-GM-THRID') row.threadId = textOf(value);
  if ((key !== 'BODY' && key !== 'BINARY') || !name?.section) return;
  const section = textOf(name.section[0]).toUpperCase();
  if (section === 'HEADER.FIELDS') row.headerFields = bytesOf(value);
  else row.pieces.set(section, { bytes: bytesOf(value) ?? Buffer.alloc(0), origin: name.partial?.[0] });
}
