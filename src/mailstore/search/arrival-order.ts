import { type Criterion, searchUids } from '../../imap/commands/search.ts';
import { COPY_LOOK_BACK, SORT_HERE_HITS, UIDS_PER_COMMAND } from '../../support/limits.ts';
import { firstIndexWhere } from '../bisect.ts';
import type { Folder } from '../folder.ts';

/** A place in the order of results: latest arrival first, and within a second, highest UID first. */
export interface Hit {
  uid: number;
  arrival: number;
}

export interface Matches {
  criteria: Criterion[];
  uids: number[];
  /** The UIDs are in the order of results already. Otherwise they are lowest first. */
  isSorted: boolean;
}

export interface Stretch {
  since: number | undefined;
  before: number | undefined;
  /** Where the previous page ended. */
  after: Hit | undefined;
  want: number;
}

export interface Window {
  /** The hits between the dates, on all pages, where that is known. */
  count: number | undefined;
  /** The last hits of earlier pages. */
  earlier: number[];
  next: Hit[];
  /** No hit follows `next`. */
  isLast: boolean;
  /** There were too many to put in order, so the order in which they were added stands in. */
  isApproximate: boolean;
}

function compareHits(a: Hit, b: Hit): number {
  return b.arrival - a.arrival || b.uid - a.uid;
}

/** Puts one mailbox's matches in order of arrival, fetching as few arrival times as it can. */
export class ArrivalOrder {
  constructor(
    private readonly folder: Folder,
    private readonly arrivals: Map<number, number>,
  ) {}

  /** `prefetch` gets the UIDs that come next, and may put their arrival times in hand some other way. */
  async window(matches: Matches, stretch: Stretch, prefetch: (uids: number[]) => Promise<void>): Promise<Window> {
    const { since, before, after, want } = stretch;
    const { uids, isWhole, isApproximate } = matches.isSorted
      ? { uids: matches.uids, isWhole: true, isApproximate: false }
      : await this.sortHere(matches, stretch);
    const past = (mark: Hit | undefined, otherwise: number): Promise<number> | number =>
      mark ? this.firstPast(uids, mark) : otherwise;
    const top = await past(markAt(before), 0);
    const end = await past(markAt(since), uids.length);
    const start = Math.max(top, await past(after, 0));
    const coming = uids.slice(start, Math.min(end, start + want));
    await prefetch(coming);
    const next = await this.date(coming);
    const isBetweenDates = ({ arrival }: Hit): boolean =>
      arrival >= (since ?? -Infinity) && arrival < (before ?? Infinity);
    const hasDates = since !== undefined || before !== undefined;
    return {
      count: hasDates
        ? isWhole && !isApproximate && (!after || uids.length === matches.uids.length)
          ? Math.max(0, end - top)
          : undefined
        : matches.uids.length,
      earlier: uids.slice(Math.max(top, start - COPY_LOOK_BACK), Math.min(start, end)),
      next: next.filter((hit) => isBetweenDates(hit) && (!after || compareHits(after, hit) < 0)),
      isLast: start + want >= end && (isWhole || end < uids.length),
      isApproximate,
    };
  }

  /** The hits that still exist, in order. */
  private async date(uids: number[]): Promise<Hit[]> {
    const unknown = uids.filter((uid) => !this.arrivals.has(uid));
    for (const [uid, arrival] of await this.folder.arrivals(unknown)) this.arrivals.set(uid, arrival);
    const hits = uids.flatMap((uid) => (this.arrivals.has(uid) ? { uid, arrival: this.arrivals.get(uid) ?? 0 } : []));
    return hits.sort(compareHits);
  }

  private firstPast(uids: number[], mark: Hit): Promise<number> {
    return firstIndexWhere(uids.length, async (indexes) => {
      const indexOf = new Map(indexes.map((index) => [uids[index] ?? 0, index]));
      const hits = await this.date([...indexOf.keys()]);
      return new Map(hits.map((hit) => [indexOf.get(hit.uid) ?? 0, compareHits(mark, hit) < 0]));
    });
  }

  /**
   * Mail is mostly added as it arrives, so the highest UIDs give a time that the page cannot go below. One more search
   * then finds whatever else is as recent.
   */
  private async sortHere(
    { uids, criteria }: Matches,
    { before, after, want }: Stretch,
  ): Promise<{ uids: number[]; isWhole: boolean; isApproximate: boolean }> {
    const inOrder = async (some: number[]): Promise<number[]> => (await this.date(some)).map(({ uid }) => uid);
    if (uids.length <= UIDS_PER_COMMAND * 2) return { uids: await inOrder(uids), isWhole: true, isApproximate: false };
    const bounded = after ? [...criteria, { roughlyBefore: after.arrival }] : criteria;
    const pool = after ? await searchUids(this.folder.session, bounded) : uids;
    const mark = after ?? markAt(before);
    const approximate = { uids: uids.toReversed(), isWhole: true, isApproximate: true };
    let floor: number | undefined;
    for (let taken = want; floor === undefined && taken < pool.length; taken += UIDS_PER_COMMAND) {
      if (taken > SORT_HERE_HITS) return approximate;
      floor = (await this.date(pool.slice(-taken))).filter((hit) => !mark || compareHits(mark, hit) < 0)[want - 1]
        ?.arrival;
    }
    const recent =
      floor === undefined ? pool : await searchUids(this.folder.session, [...bounded, { roughlySince: floor }]);
    if (recent.length > SORT_HERE_HITS) return approximate;
    const hits = (await this.date(recent)).filter(({ arrival }) => arrival >= (floor ?? -Infinity));
    return { uids: hits.map(({ uid }) => uid), isWhole: hits.length === pool.length, isApproximate: false };
  }
}

/** The place just past everything that arrived at or after a time. */
function markAt(time: number | undefined): Hit | undefined {
  return time === undefined ? undefined : { arrival: time, uid: 0 };
}
