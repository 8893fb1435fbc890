// One page of a folder, last added first.
import type { Criterion } from '../../imap/commands/search.ts';
import { countMessages } from '../../imap/commands/status.ts';
import { firstIndexWhere } from '../../support/bisect.ts';
import { UserError } from '../../support/errors.ts';
import { SCAN_MESSAGES } from '../../support/limits.ts';
import type { Folder } from '../folder.ts';
import { numbersBackwards } from '../quirks/backwards-numbering.ts';
import { searchUids } from '../quirks/message-limit.ts';
import { assertSearchWorks } from '../quirks/search/faults.ts';
import { rowsAt } from '../quirks/unfetchable-messages.ts';
import { ArrivalOrder } from '../search/arrival-order.ts';
import type { Stage } from '../stage.ts';
import { type Head, type HeadRequest, readHeads, readHeadsAt } from './heads.ts';
import { highestUids } from './scan.ts';

/** A message that a page ends on. `place` is a good guess of its position, or where order is by arrival, its second. */
export interface Mark {
  uid: number;
  place: number;
}

export interface PageRequest {
  limit: number;
  unread: boolean | undefined;
  /** A UID, which need not exist any more. */
  newerThan: number | undefined;
  below: Mark | undefined;
  request: HeadRequest;
}

export interface Page {
  heads: Head[];
  total: number | undefined;
  /** Where the next page starts, if there is one. */
  last: Mark | undefined;
}

export function markOf({ uid, position, arrival, folder }: Head): Mark {
  return { uid, place: numbersBackwards(folder.account.server) ? arrival / 1000 : position };
}

/** The folder must be open. */
export async function readPage(stage: Stage, folder: Folder, wanted: PageRequest): Promise<Page> {
  const { server } = folder.account;
  let pageBy = wanted.unread === undefined && !server.isUidOnly ? pageByPosition : pageBySearch;
  if (numbersBackwards(server)) pageBy = pageByArrival;
  const { heads, total, last } = await pageBy(stage, folder, wanted);
  // A server may ignore the criteria, and a flag may change meanwhile.
  const kept = heads.filter(({ flags, isUnreadable }) => isUnreadable || flags.includes('seen') !== wanted.unread);
  const isTotalTrue = kept.length === heads.length && !folder.isFiltered && stage.gaps.allowTotal;
  return { heads: kept, total: isTotalTrue ? total : undefined, last };
}

/** How many messages have a UID of at most this one. */
function countUpTo(stage: Stage, folder: Folder, uid: number): Promise<number> {
  return firstIndexWhere(folder.exists, async (indexes) => {
    const positions = indexes.map((index) => index + 1).filter((position) => position <= folder.exists);
    return new Map((await rowsAt(stage, folder, positions, {})).map((row) => [row.position - 1, row.uid > uid]));
  });
}

/** Counts back from the end of the mailbox, so that its size does not matter. */
async function pageByPosition(stage: Stage, folder: Folder, wanted: PageRequest): Promise<Page> {
  const { limit, newerThan, request } = wanted;
  const first = newerThan === undefined ? 1 : (await countUpTo(stage, folder, newerThan)) + 1;
  const read = (last: number, count: number): ReturnType<typeof readHeadsAt> =>
    readHeadsAt(stage, folder, { first: Math.max(first, last - count + 1), last }, request);
  const heads: Head[] = [];
  const pageTo = (last: Mark | undefined): Page => ({
    heads: heads.sort((a, b) => b.uid - a.uid),
    total: Math.max(0, folder.exists - first + 1),
    last,
  });
  let mark = wanted.below;
  // More than one turn is needed only where messages are hidden, or vanish meanwhile.
  for (let scanned = 0; heads.length < limit && scanned < SCAN_MESSAGES; scanned += limit) {
    const ceiling = mark?.uid ?? Number.POSITIVE_INFINITY;
    const count = limit - heads.length;
    // Reading the marked message again proves that nothing below it has shifted.
    let batch = await read(Math.min(mark?.place ?? folder.exists, folder.exists), mark ? count + 1 : count);
    if (mark && !batch.rows.some(({ uid }) => uid === ceiling))
      batch = await read(await countUpTo(stage, folder, ceiling - 1), count);
    heads.push(...batch.heads.filter(({ uid }) => uid < ceiling));
    const [lowest] = batch.rows.filter(({ uid }) => uid < ceiling).sort((a, b) => a.uid - b.uid);
    if (!lowest && (mark ? await countUpTo(stage, folder, ceiling - 1) : folder.exists) < first)
      return pageTo(undefined);
    if (lowest) mark = { uid: lowest.uid, place: lowest.position };
    if (mark && mark.place <= first) return pageTo(undefined);
  }
  if (!mark) throw new UserError('The mailbox is changing too fast to be read. Try again.');
  return pageTo(mark);
}

async function pageBySearch(stage: Stage, folder: Folder, wanted: PageRequest): Promise<Page> {
  const { limit, unread, newerThan, below, request } = wanted;
  const [channel, criteria] = [await stage.into(folder), criteriaFor(unread)];
  const countAll = async (): Promise<number> => {
    if (unread === undefined) return folder.exists;
    const counts = await countMessages(channel, folder.mailbox.path);
    return unread ? counts.unread : counts.messages - counts.unread;
  };
  let [uids, total]: [number[], number] = [[], 0];
  if (newerThan === undefined && (unread === undefined || folder.exists > SCAN_MESSAGES)) {
    [uids, total] = await Promise.all([highestUids(stage, folder, criteria, limit + 1, below?.uid), countAll()]);
  } else if (folder.exists) {
    const newer = newerThan === undefined ? [] : [{ uidRange: { first: newerThan } }];
    const all = (await searchUids(channel, [...newer, ...criteria])).filter((uid) => uid > (newerThan ?? 0));
    [uids, total] = [all.filter((uid) => !below || uid < below.uid).reverse(), all.length];
  }
  if (!uids.length) await assertSearchWorks(stage, folder);
  const heads = await readHeads(stage, folder, uids.slice(0, limit), request);
  const uid = uids.length > limit ? uids[limit - 1] : undefined;
  return { heads: heads.sort((a, b) => b.uid - a.uid), total, last: uid ? { uid, place: 0 } : undefined };
}

async function pageByArrival(stage: Stage, folder: Folder, wanted: PageRequest): Promise<Page> {
  const { limit, unread, newerThan, below, request } = wanted;
  const order = new ArrivalOrder(stage, folder);
  const [anchor] = newerThan === undefined ? [] : await order.date([newerThan]);
  if (newerThan !== undefined && !anchor)
    throw new UserError('The message that newer_than names is gone. Use another, or search_messages with since.');
  const criteria = [...criteriaFor(unread), ...(anchor ? [{ roughlySince: anchor.arrival }] : [])];
  const uids = folder.exists ? await searchUids(await stage.into(folder), criteria) : [];
  if (!uids.length) await assertSearchWorks(stage, folder);
  const { next, count, isLast } = await order.window(
    { uids, criteria, isSorted: false },
    {
      end: anchor && { ...anchor, uid: anchor.uid + 1 },
      after: below && { uid: below.uid, arrival: below.place * 1000 },
      want: limit + 1,
    },
  );
  const shown = next.slice(0, limit).map(({ uid }) => uid);
  const heads = await readHeads(stage, folder, shown, request);
  const last = next.length > limit || !isLast ? next[shown.length - 1] : undefined;
  return {
    heads: heads.sort((a, b) => shown.indexOf(a.uid) - shown.indexOf(b.uid)),
    total: count,
    last: last && { uid: last.uid, place: last.arrival / 1000 },
  };
}

function criteriaFor(unread: boolean | undefined): Criterion[] {
  return unread === undefined ? [] : [{ flag: unread ? 'UNSEEN' : 'SEEN' }];
}
