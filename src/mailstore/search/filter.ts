// What a message must satisfy, as a tree. evaluate.ts says what it means, and narrow.ts what the server is asked.
import type { LinkHeader, TextField } from './keys.ts';

export interface Text {
  kind: 'text';
  field: TextField;
  text: string;
  matchCase?: boolean | undefined;
  /** It may be inside an attachment too. */
  inFiles?: boolean | undefined;
  /** The server found nobody of this name, which may be written with accents. */
  isUnfound?: boolean;
}

export type Filter =
  | { kind: 'and' | 'or'; of: Filter[] }
  /** Only ever of a leaf. */
  | { kind: 'not'; of: Filter }
  | Text
  /** An extra is not worth a scan on a server that cannot search headers. */
  | { kind: 'header'; name: string; text: string; isExtra?: boolean }
  | { kind: 'filename'; text: string }
  | { kind: 'flag'; flag: 'seen' | 'flagged' | 'answered' | 'draft' }
  /** By time of arrival. `since` is inclusive and `before` exclusive. */
  | { kind: 'since' | 'before'; time: number }
  | { kind: 'larger' | 'smaller'; bytes: number }
  /** `mine` was written by the user, and `last` ends its conversation. */
  | { kind: 'attachment' | 'bulk' | 'mine' | 'last' }
  | { kind: 'mailbox'; name: string }
  | { kind: 'link'; header: LinkHeader; id: string }
  /** The conversation that the server has put a message in. */
  | { kind: 'thread'; id: string }
  /** A query in the server's own language, which only the server can answer. */
  | { kind: 'native'; query: string; holdsText: boolean };

export const HEADER_FIELDS = ['from', 'to', 'cc', 'bcc', 'subject'] as const;

/** All of none always holds. */
export function allOf(filters: Filter[]): Filter {
  return joined('and', filters);
}

/** Any of none never holds. */
export function anyOf(filters: Filter[]): Filter {
  return joined('or', filters);
}

function joined(kind: 'and' | 'or', filters: Filter[]): Filter {
  const of = filters.flatMap((filter) => (filter.kind === kind ? filter.of : filter));
  const decisive = of.find((filter) => (filter.kind === 'and' || filter.kind === 'or') && !filter.of.length);
  return decisive ?? (of.length === 1 ? (of[0] as Filter) : { kind, of });
}

export function not(filter: Filter): Filter {
  switch (filter.kind) {
    case 'and':
    case 'or':
      return joined(filter.kind === 'and' ? 'or' : 'and', filter.of.map(not));
    case 'not':
      return filter.of;
    case 'since':
    case 'before':
      return { kind: filter.kind === 'since' ? 'before' : 'since', time: filter.time };
    default:
      return { kind: 'not', of: filter };
  }
}

export function neverHolds(filter: Filter): boolean {
  return filter.kind === 'or' && !filter.of.length;
}

/** The filters that must all hold. */
export function conjunctsOf(filter: Filter): Filter[] {
  return filter.kind === 'and' ? filter.of : [filter];
}

export function leavesOf(filter: Filter): Filter[] {
  if (filter.kind === 'and' || filter.kind === 'or') return filter.of.flatMap(leavesOf);
  return [filter.kind === 'not' ? filter.of : filter];
}

/** The leaves that are not negated. */
export function soughtIn(filter: Filter): Filter[] {
  if (filter.kind === 'and' || filter.kind === 'or') return filter.of.flatMap(soughtIn);
  return filter.kind === 'not' ? [] : [filter];
}

export function mapLeaves(filter: Filter, change: (leaf: Filter) => Filter): Filter {
  if (filter.kind === 'and' || filter.kind === 'or')
    return joined(
      filter.kind,
      filter.of.map((one) => mapLeaves(one, change)),
    );
  return filter.kind === 'not' ? not(change(filter.of)) : change(filter);
}

export function hasLeaf(filter: Filter, ...kinds: Filter['kind'][]): boolean {
  return leavesOf(filter).some(({ kind }) => kinds.includes(kind));
}

export function isBodyText(leaf: Filter): leaf is Text {
  return leaf.kind === 'text' && (leaf.field === 'body' || leaf.field === 'any');
}

export function mayBeInBody(filter: Filter): boolean {
  return leavesOf(filter).some((leaf) => isBodyText(leaf) || (leaf.kind === 'native' && leaf.holdsText));
}
