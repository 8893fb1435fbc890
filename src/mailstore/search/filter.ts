// What a message must satisfy, as a tree, and what that tree means. The server only narrows the choice: see narrow.ts.

import type { Head } from '../messages/heads.ts';
import { attachmentCount } from '../messages/paper-clips.ts';
import type { LinkHeader, TextField } from './keys.ts';

export interface Text {
  kind: 'text';
  field: TextField;
  text: string;
  matchCase?: boolean;
}

export type Filter =
  | { kind: 'and' | 'or'; of: Filter[] }
  | { kind: 'not'; of: Filter }
  | Text
  | { kind: 'flag'; flag: 'seen' | 'flagged' }
  /** By time of arrival. `since` is inclusive and `before` exclusive. */
  | { kind: 'since' | 'before'; time: number }
  | { kind: 'attachment' }
  | { kind: 'link'; header: LinkHeader; id: string }
  /** The conversation that the server has put a message in. */
  | { kind: 'thread'; id: string }
  /** A query in the server's own language, which only the server can answer. */
  | { kind: 'native'; query: string; holdsText: boolean };

export const HEADER_FIELDS = ['from', 'to', 'cc', 'bcc', 'subject'] as const;

export function allOf(filters: Filter[]): Filter {
  return { kind: 'and', of: filters };
}

export function anyOf(filters: Filter[]): Filter {
  return { kind: 'or', of: filters };
}

/** The filters that must all hold. */
export function conjunctsOf(filter: Filter): Filter[] {
  return filter.kind === 'and' ? filter.of.flatMap(conjunctsOf) : [filter];
}

export function leavesOf(filter: Filter): Filter[] {
  if (filter.kind === 'and' || filter.kind === 'or') return filter.of.flatMap(leavesOf);
  return filter.kind === 'not' ? leavesOf(filter.of) : [filter];
}

export function mayBeInBody(filter: Filter): boolean {
  return leavesOf(filter).some((leaf) => leaf.kind === 'text' && (leaf.field === 'body' || leaf.field === 'any'));
}

/** Whether a message matches. Undefined if that depends on a body that was not given, or on the server. */
export function evaluate(filter: Filter, head: Head, body?: string): boolean | undefined {
  switch (filter.kind) {
    case 'and':
    case 'or': {
      const [verdicts, decisive] = [filter.of.map((one) => evaluate(one, head, body)), filter.kind === 'or'];
      if (verdicts.includes(decisive)) return decisive;
      return verdicts.includes(undefined) ? undefined : !decisive;
    }
    case 'not': {
      const verdict = evaluate(filter.of, head, body);
      return verdict === undefined ? undefined : !verdict;
    }
    case 'text':
      return holdsText(filter, head, body);
    case 'flag':
      return head.flags.includes(filter.flag);
    case 'since':
      return head.arrival >= filter.time;
    case 'before':
      return head.arrival < filter.time;
    case 'attachment':
      return attachmentCount(head) > 0;
    case 'link':
      return head.headers.messageIds(filter.header).includes(filter.id);
    case 'thread':
      return head.threadId === filter.id;
    case 'native':
      return undefined;
  }
}

function holdsText({ field, text, matchCase }: Text, { headers }: Head, body: string | undefined): boolean | undefined {
  const inCase = (some: string): string => (matchCase ? some : some.toLowerCase());
  const isIn = (where: string): boolean => inCase(where.normalize('NFC')).includes(inCase(text));
  if (field !== 'body' && field !== 'any') return isIn(headers.text(field));
  if (field === 'any' && HEADER_FIELDS.some((name) => isIn(headers.text(name)))) return true;
  return body === undefined ? undefined : isIn(body);
}
