import { isAscii } from '../../support/text.ts';
import type { Channel, Reply } from '../command.ts';
import { garbled } from '../failures.ts';
import {
  type Argument,
  atom,
  codeIn,
  expandSet,
  numberOf,
  numberSet,
  type Response,
  range,
  string,
  textOf,
  valueAfter,
} from '../syntax.ts';

/** All the criteria of a list must hold. */
export type Criterion =
  | { field: 'TEXT' | 'BODY' | 'FROM' | 'TO' | 'CC' | 'BCC' | 'SUBJECT' | 'X-GM-RAW'; text: string }
  | { header: string; text: string }
  | { flag: 'SEEN' | 'UNSEEN' | 'FLAGGED' | 'UNFLAGGED' | 'ANSWERED' | 'UNANSWERED' }
  | { size: 'larger' | 'smaller'; bytes: number }
  | { anyOf: Criterion[] }
  | { allOf: Criterion[] }
  | { not: Criterion }
  | { gmailThread: string }
  | { positions: { first: number; last: number } }
  | { uids: number[] }
  /** With no `last`, servers also give the last message, whatever its UID. */
  | { uidRange: { first: number; last?: number } }
  /** IMAP compares whole days in an unknown zone, so these two let up to two days more through. */
  | { roughlySince: number }
  | { roughlyBefore: number };

export interface SearchOutcome {
  /** Lowest first. */
  uids: number[];
  /** The server says that it did not look below this UID (RFC 9738). */
  stoppedAt: number | undefined;
}

const HOUR_MS = 3_600_000;
const ANSWERS = ['SEARCH', 'ESEARCH', 'SORT', 'OK', 'NO'];

export async function search({ server, send }: Channel, criteria: Criterion[]): Promise<SearchOutcome> {
  const isTagged = server.has('ESEARCH');
  const returning = isTagged ? [atom('RETURN'), [atom('ALL')]] : [];
  const charset = needsUtf8(criteria) ? [atom('CHARSET'), atom('UTF-8')] : [];
  const parameters = [...returning, ...charset, ...compileAll(criteria)];
  // A plain SEARCH line says nothing of what it answers.
  const labels = isTagged ? undefined : new Map([['SEARCH', parameters]]);
  const reply = await send({ name: 'UID SEARCH', parameters, answers: ANSWERS, labels });
  const limit = reply.responses.map(codeIn).find(({ name }) => name === 'MESSAGELIMIT');
  const uids = uidsIn(reply).sort((a, b) => a - b);
  const stoppedAt = limit && (numberOf(limit.values[1]) ?? uids[0]);
  if (limit && !stoppedAt) throw garbled('part of a search result, and no way to the rest');
  return { uids, stoppedAt };
}

/** The UIDs that match, latest arrival first. The server must have ESORT. */
export async function sortByArrival(channel: Channel, criteria: Criterion[]): Promise<number[]> {
  const order = [atom('RETURN'), [atom('ALL')], [atom('ARRIVAL')], atom(needsUtf8(criteria) ? 'UTF-8' : 'US-ASCII')];
  const parameters = [...order, ...compileAll(criteria)];
  return uidsIn(await channel.send({ name: 'UID SORT', parameters, answers: ANSWERS })).reverse();
}

function uidsIn({ responses }: Reply): number[] {
  const lists = responses.filter(({ type }) => /SEARCH|SORT/.test(type)).map(uidsOf);
  return ([] as number[]).concat(...lists);
}

function uidsOf({ type, command, attributes = [], numbers }: Response): number[] {
  if (command && type === 'ESEARCH') return expandSet(textOf(valueAfter(attributes, 'ALL')));
  const uids = numbers ?? attributes.filter((value) => !Array.isArray(value)).map((value) => numberOf(value) ?? 0);
  if (!command || uids.includes(0)) throw garbled('a search result that cannot be read');
  return uids;
}

function needsUtf8(criteria: Criterion[]): boolean {
  return criteria.some((criterion) => {
    if ('anyOf' in criterion) return needsUtf8(criterion.anyOf);
    if ('allOf' in criterion) return needsUtf8(criterion.allOf);
    if ('not' in criterion) return needsUtf8([criterion.not]);
    return 'text' in criterion && !isAscii(criterion.text);
  });
}

function compileAll(criteria: Criterion[]): Argument[] {
  return criteria.length ? criteria.flatMap(compile) : [atom('ALL')];
}

function compile(criterion: Criterion): Argument[] {
  if ('field' in criterion) return [atom(criterion.field), string(criterion.text)];
  if ('header' in criterion) return [atom('HEADER'), atom(criterion.header), string(criterion.text)];
  if ('flag' in criterion) return [atom(criterion.flag)];
  if ('size' in criterion) return [atom(criterion.size.toUpperCase()), atom(String(criterion.bytes))];
  if ('gmailThread' in criterion) return [atom('X-GM-THRID'), atom(criterion.gmailThread)];
  if ('positions' in criterion) return [range(criterion.positions.first, criterion.positions.last)];
  if ('uids' in criterion) return [atom('UID'), numberSet(criterion.uids)];
  if ('uidRange' in criterion) return [atom('UID'), range(criterion.uidRange.first, criterion.uidRange.last ?? '*')];
  if ('roughlySince' in criterion) return [atom('SINCE'), day(criterion.roughlySince - 12 * HOUR_MS)];
  if ('roughlyBefore' in criterion) return [atom('BEFORE'), day(criterion.roughlyBefore + (14 + 24) * HOUR_MS)];
  if ('not' in criterion) return [atom('NOT'), ...compile(criterion.not)];
  // The compiler leaves out the spaces in a list that starts with a list.
  if ('allOf' in criterion) return [[atom('ALL'), ...compileAll(criterion.allOf)]];
  return compileAlternatives(criterion.anyOf);
}

/** DavMail lets an OR drop the keys before it and take in those after it, so each gets parentheses of its own. */
function compileAlternatives(criteria: Criterion[]): Argument[] {
  if (criteria.length === 1) return compileAll(criteria);
  // It also applies flags and sets apart from the other keys between two parentheses.
  const operand = (some: Criterion[]): Argument[] =>
    some.length === 1 && some.every((one) => !('text' in one || 'anyOf' in one || 'allOf' in one))
      ? [compileAll(some)]
      : compileAlternatives(some);
  // Halving keeps the nesting shallow.
  const half = criteria.length >> 1;
  return [[atom('OR'), ...operand(criteria.slice(0, half)), ...operand(criteria.slice(half))]];
}

/** Servers keep dates as 32-bit times, and refuse those outside. */
function day(time: number): Argument {
  const bounded = Math.min(Math.max(time, Date.UTC(1970, 0, 2)), Date.UTC(2038, 0, 1));
  const [, dayOfMonth, month, year] = new Date(bounded).toUTCString().split(' ');
  return atom(`${dayOfMonth}-${month}-${year}`);
}
