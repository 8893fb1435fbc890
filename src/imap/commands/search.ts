import { isAscii } from '../../support/text.ts';
import { garbled, Refusal } from '../failures.ts';
import type { Session } from '../session.ts';
import {
  type Argument,
  atom,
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
  | { flag: 'SEEN' | 'UNSEEN' | 'FLAGGED' | 'UNFLAGGED' }
  | { anyOf: Criterion[] }
  | { gmailThread: string }
  | { positions: { first: number; last: number } }
  | { uids: number[] }
  /** IMAP compares whole days in an unknown zone, so these two let up to two days more through. */
  | { roughlySince: number }
  | { roughlyBefore: number };

const HOUR_MS = 3_600_000;
const NONSENSE = 'qzx7-no-mail-holds-this-9vk';

/** The UIDs that match, lowest first. */
export async function searchUids(session: Session, criteria: Criterion[]): Promise<number[]> {
  const returning = session.has('ESEARCH') ? [atom('RETURN'), [atom('ALL')]] : [];
  const charset = needsUtf8(criteria) ? [atom('CHARSET'), atom('UTF-8')] : [];
  const { responses } = await session.command(
    'UID SEARCH',
    [...returning, ...charset, ...compileAll(criteria)],
    ['SEARCH', 'ESEARCH'],
  );
  return responses.flatMap(uidsOf).sort((a, b) => a - b);
}

/** The UIDs that match, latest arrival first; undefined where the server cannot say so compactly. */
export async function sortUids(session: Session, criteria: Criterion[]): Promise<number[] | undefined> {
  if (!session.has('ESORT') || !session.has('SORT')) return undefined;
  const order = [atom('RETURN'), [atom('ALL')], [atom('ARRIVAL')], atom(needsUtf8(criteria) ? 'UTF-8' : 'US-ASCII')];
  try {
    const { responses } = await session.command('UID SORT', [...order, ...compileAll(criteria)], ['SORT', 'ESEARCH']);
    return responses.flatMap(uidsOf).reverse();
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

export function isCharsetRefusal(error: unknown, criteria: Criterion[]): boolean {
  if (!(error instanceof Refusal) || !needsUtf8(criteria)) return false;
  return error.code === 'BADCHARSET' || /charset|character set|encoding|argument/i.test(error.serverText);
}

/** Some servers answer any text search with every message. `hit` is one that a search just gave. */
export async function ignoresText(session: Session, hit: number): Promise<boolean> {
  return checkOnce(session, 'ignores text', async () => {
    const uids = await searchUids(session, [{ uids: [hit] }, { field: 'TEXT', text: NONSENSE }]);
    return uids.length > 0;
  });
}

/** Some servers answer every search with nothing. Throws for one of those. The open mailbox must have mail. */
export async function assertSearchWorks(session: Session): Promise<void> {
  const isSmall = (session.mailbox?.exists ?? 0) <= 1_000;
  const findsNothing = await checkOnce(session, 'finds nothing', async () => {
    const uids = await searchUids(session, isSmall ? [] : [{ positions: { first: 1, last: 100 } }]);
    return uids.length === 0 && session.mailbox?.exists !== 0;
  });
  if (findsNothing) throw new Refusal('SEARCH', '', 'it finds nothing even when asked for every message');
}

async function checkOnce(session: Session, name: string, check: () => Promise<boolean>): Promise<boolean> {
  const result =
    session.searchChecks.get(name) ??
    (await check().catch((error) => {
      // A server that refuses the test has at least read it.
      if (error instanceof Refusal) return false;
      throw error;
    }));
  session.searchChecks.set(name, result);
  return result;
}

function uidsOf({ command, attributes = [], numbers }: Response): number[] {
  if (command?.toUpperCase() === 'ESEARCH') return expandSet(textOf(valueAfter(attributes, 'ALL')));
  const uids = numbers ?? attributes.filter((value) => !Array.isArray(value)).map((value) => numberOf(value) ?? 0);
  if (uids.includes(0)) throw garbled('a search result that cannot be read');
  return uids;
}

function needsUtf8(criteria: Criterion[]): boolean {
  return criteria.some((criterion) =>
    'anyOf' in criterion ? needsUtf8(criterion.anyOf) : 'text' in criterion && !isAscii(criterion.text),
  );
}

function compileAll(criteria: Criterion[]): Argument[] {
  return criteria.length ? criteria.flatMap(compile) : [atom('ALL')];
}

function compile(criterion: Criterion): Argument[] {
  if ('field' in criterion) return [atom(criterion.field), string(criterion.text)];
  if ('header' in criterion) return [atom('HEADER'), atom(criterion.header), string(criterion.text)];
  if ('flag' in criterion) return [atom(criterion.flag)];
  if ('gmailThread' in criterion) return [atom('X-GM-THRID'), atom(criterion.gmailThread)];
  if ('positions' in criterion) return [range(criterion.positions.first, criterion.positions.last)];
  if ('uids' in criterion) return [atom('UID'), numberSet(criterion.uids)];
  if ('roughlySince' in criterion) return [atom('SINCE'), day(criterion.roughlySince - 12 * HOUR_MS)];
  if ('roughlyBefore' in criterion) return [atom('BEFORE'), day(criterion.roughlyBefore + (14 + 24) * HOUR_MS)];
  const { anyOf } = criterion;
  if (anyOf.length === 1) return compileAll(anyOf);
  // Halving keeps the nesting shallow.
  const half = anyOf.length >> 1;
  return [atom('OR'), ...compile({ anyOf: anyOf.slice(0, half) }), ...compile({ anyOf: anyOf.slice(half) })];
}

/** Servers keep dates as 32-bit times, and refuse those outside. */
function day(time: number): Argument {
  const bounded = Math.min(Math.max(time, Date.UTC(1970, 0, 2)), Date.UTC(2038, 0, 1));
  const [, dayOfMonth, month, year] = new Date(bounded).toUTCString().split(' ');
  return atom(`${dayOfMonth}-${month}-${year}`);
}
