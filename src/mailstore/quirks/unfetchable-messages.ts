// One message can spoil a FETCH: the server leaves it out, stops at it with NO, or describes it in a line that does not
// parse. The rows that came are kept and the rest asked for again, in halves and then with less. A message that exists
// and still does not come gets a stand-in, so that it can be counted and its gap told.
import { blankRow, type Fetched, type FetchOutcome, type FetchRequest, fetch } from '../../imap/commands/fetch.ts';
import { garbled, orRefusal, Refusal } from '../../imap/failures.ts';
import { chunks } from '../../support/collections.ts';
import { REFETCHES } from '../../support/limits.ts';
import type { Folder } from '../folder.ts';
import type { Stage } from '../stage.ts';
import { messagesPerCommand, searchUids } from './message-limit.ts';

export interface Row extends Fetched {
  isUnreadable?: true;
}

const WITHOUT_CONTENT: FetchRequest = { arrival: true, flags: true, labels: true };

/** A row for each of the messages that still exist, in no order. */
export async function rowsByUid(
  stage: Stage,
  folder: Folder,
  uids: readonly number[],
  request: FetchRequest,
): Promise<Row[]> {
  const channel = await stage.into(folder);
  const batches = chunks(uids, messagesPerCommand(channel.server)).map(async (batch) => {
    const outcome = await fetch(channel, 'uid', batch, request);
    if (isPerfect(outcome, batch)) return outcome.rows;
    const came = new Set(outcome.sawExpunge ? [] : outcome.rows.map(({ uid }) => uid));
    const doubted = batch.filter((uid) => !came.has(uid));
    return mend(stage, folder, [...came, ...(await survivors(stage, folder, doubted))], request, outcome);
  });
  return (await Promise.all(batches)).flat();
}

/** The rows at these positions, which rise, as far as the folder still reaches. */
export async function rowsAt(stage: Stage, folder: Folder, positions: number[], request: FetchRequest): Promise<Row[]> {
  const channel = await stage.into(folder);
  const batches = chunks(positions, messagesPerCommand(channel.server));
  const outcomes = await Promise.all(batches.map((batch) => fetch(channel, 'position', batch, request)));
  const rows = outcomes.flatMap((outcome) => outcome.rows);
  if (outcomes.every((outcome, n) => isPerfect(outcome, batches[n] ?? []))) return rows;
  const positionOf = await positionsAfresh(stage, folder, positions);
  const mended = await mend(stage, folder, [...positionOf.keys()], request, {
    rows,
    refusal: outcomes.find(({ refusal }) => refusal)?.refusal,
    sawUnparsedRow: outcomes.some(({ sawUnparsedRow }) => sawUnparsedRow),
  });
  return mended.map((row) => ({ ...row, position: positionOf.get(row.uid) ?? 0 }));
}

function isPerfect({ rows, sawExpunge }: FetchOutcome, asked: number[]): boolean {
  return rows.length === asked.length && !sawExpunge;
}

/** Asked in two ways, since a server may leave a bad message out of every FETCH. */
async function survivors(stage: Stage, folder: Folder, uids: number[]): Promise<number[]> {
  const channel = await stage.into(folder);
  const [, fetched, found] = await Promise.all([
    stage.reopen(folder),
    fetch(channel, 'uid', uids, {}),
    orRefusal(searchUids(channel, [{ uids }])),
  ]);
  if (fetched.refusal && found instanceof Refusal) throw fetched.refusal;
  const existing = new Set([...fetched.rows.map(({ uid }) => uid), ...(found instanceof Refusal ? [] : found)]);
  return uids.filter((uid) => existing.has(uid));
}

/** By UID, which of the positions each message has now. */
async function positionsAfresh(stage: Stage, folder: Folder, positions: number[]): Promise<Map<number, number>> {
  const [channel] = await Promise.all([stage.into(folder), stage.reopen(folder)]);
  const left = positions.filter((position) => position <= folder.exists);
  const batches = chunks(left, messagesPerCommand(channel.server)).map(async (batch) => {
    const { rows, refusal, sawExpunge } = await fetch(channel, 'position', batch, {});
    if (rows.length === batch.length || sawExpunge) return rows.map(({ uid, position }) => [uid, position] as const);
    const [first = 0, last = 0] = [batch[0], batch.at(-1)];
    const uids = await orRefusal(searchUids(channel, [{ positions: { first, last } }]));
    if (uids instanceof Refusal || uids.length !== last - first + 1)
      throw refusal ?? garbled(`only ${rows.length} of ${batch.length} messages`);
    return batch.map((position) => [uids[position - first] ?? 0, position] as const);
  });
  return new Map((await Promise.all(batches)).flat());
}

/** A row for each of `uids`, which all exist. */
async function mend(
  stage: Stage,
  folder: Folder,
  uids: number[],
  request: FetchRequest,
  first: Omit<FetchOutcome, 'sawExpunge'>,
): Promise<Row[]> {
  const channel = await stage.into(folder);
  const rows = new Map(first.rows.map((row) => [row.uid, row]));
  const lacking = (some: number[]): number[] => some.filter((uid) => !rows.has(uid));
  const plain = { ...request, structure: false, sections: request.headerFields ? [] : request.sections };
  const mayBePlainer = request.structure || plain.sections?.length !== request.sections?.length;
  let triesLeft = REFETCHES;

  async function again(some: number[], asked: FetchRequest): Promise<void> {
    if (!some.length || triesLeft-- <= 0) return;
    const outcome = await fetch(channel, 'uid', some, asked);
    if (!outcome.sawExpunge) for (const row of outcome.rows) rows.set(row.uid, row);
    const missing = lacking(some);
    if (asked === request && mayBePlainer && (outcome.sawUnparsedRow || some.length === 1))
      return again(missing, plain);
    if (some.length > 1)
      await Promise.all(chunks(missing, Math.ceil(missing.length / 2) || 1).map((half) => again(half, asked)));
  }

  const batches = chunks(lacking(uids), messagesPerCommand(channel.server));
  await Promise.all(batches.map((batch) => again(batch, first.sawUnparsedRow ? plain : request)));
  const lost = lacking(uids);
  if (!lost.length) return uids.flatMap((uid) => rows.get(uid) ?? []);
  // Then it is the server that fails, and not one message.
  if (!rows.size && triesLeft < 0) throw first.refusal ?? garbled('none of the messages that were asked for');
  const bare = await fetch(channel, 'uid', lost.slice(0, messagesPerCommand(channel.server)), WITHOUT_CONTENT);
  if (!rows.size && bare.refusal && !bare.rows.length && lost.length > 1) throw first.refusal ?? bare.refusal;
  const standIn = (uid: number): Row => ({
    ...(bare.rows.find((row) => row.uid === uid) ?? blankRow(uid)),
    isUnreadable: true,
  });
  return uids.map((uid) => rows.get(uid) ?? standIn(uid));
}
