import type { Criterion } from '../../imap/commands/search.ts';
import { firstIndexWhere } from '../../support/bisect.ts';
import { COPY_LOOK_BACK, SORT_HERE_HITS, UIDS_PER_COMMAND } from '../../support/limits.ts';
import type { Folder } from '../folder.ts';
import { placeOf } from '../messages/heads.ts';
import { likelyNewest } from '../quirks/backwards-numbering.ts';
import { searchUids } from '../quirks/message-limit.ts';
import { rowsByUid } from '../quirks/unfetchable-messages.ts';
import type { Stage } from '../stage.ts';
import type { Matches } from './matches.ts';

/** A place in the order of results: latest arrival first, and within a second, highest UID first. */
export interface Hit {
  uid: number;
  arrival: number;
}

export interface Stretch {
  /** The results lie past `top`, and not past `end`. */
  top?: Hit | undefined;
  end?: Hit | undefined;
  /** Where the previous page ended. */
  after: Hit | undefined;
  want: number;
}

export interface Window {
  /** The hits between `top` and `end`, on all pages, where that is known. */
  count: number | undefined;
  /** The last hits of earlier pages. */
  earlier: number[];
  next: Hit[];
  /** No hit follows `next`. */
  isLast: boolean;
}

interface Ordered {
  uids: number[];
  /** No match follows the last of them. */
  reachesEnd: boolean;
  /** They are all the matches, in their true order. */
  isExact: boolean;
}

/** The place just past everything that arrived at or after a time. */
export function placeAt(time: number | undefined): Hit | undefined {
  return time === undefined ? undefined : { arrival: time, uid: 0 };
}

function compareHits(a: Hit, b: Hit): number {
  return b.arrival - a.arrival || b.uid - a.uid;
}

function isPast(hit: Hit, mark: Hit | undefined): boolean {
  return !mark || compareHits(mark, hit) < 0;
}

/** Puts one folder's matches in order of arrival, fetching as few arrival times as it can. */
export class ArrivalOrder {
  readonly arrivals = new Map<number, number>();

  constructor(
    private readonly stage: Stage,
    private readonly folder: Folder,
  ) {}

  /** `prefetch` gets the UIDs that come next, and may put their arrival times in hand some other way. */
  async window(matches: Matches, stretch: Stretch, prefetch?: (uids: number[]) => Promise<void>): Promise<Window> {
    const { uids, reachesEnd, isExact } = matches.isSorted
      ? { uids: matches.uids, reachesEnd: true, isExact: true }
      : await this.sortHere(matches, stretch);
    const [top, end, after] = await Promise.all([
      stretch.top ? this.firstPast(uids, stretch.top) : 0,
      stretch.end ? this.firstPast(uids, stretch.end) : uids.length,
      stretch.after ? this.firstPast(uids, stretch.after) : 0,
    ]);
    const start = Math.max(top, after);
    const coming = uids.slice(start, Math.min(end, start + stretch.want));
    await prefetch?.(coming);
    const isWithin = (hit: Hit): boolean =>
      isPast(hit, stretch.top) && isPast(hit, stretch.after) && !(stretch.end && isPast(hit, stretch.end));
    const between = isExact ? Math.max(0, end - top) : undefined;
    return {
      count: stretch.top || stretch.end ? between : matches.uids.length,
      earlier: uids.slice(Math.max(top, start - COPY_LOOK_BACK), Math.min(start, end)),
      next: (await this.date(coming)).filter(isWithin),
      isLast: start + stretch.want >= end && (reachesEnd || end < uids.length),
    };
  }

  /** The hits that still exist, in order. */
  async date(uids: number[]): Promise<Hit[]> {
    const { stage, folder, arrivals } = this;
    const unknown = uids.filter((uid) => !arrivals.has(uid));
    for (const { uid, arrival, isUnreadable } of await rowsByUid(stage, folder, unknown, { arrival: true })) {
      if (isUnreadable && !arrival)
        stage.gaps.note(placeOf(stage, { uid, folder }), 'Not checked: $. The server would not say when it arrived.');
      arrivals.set(uid, arrival);
    }
    return uids.flatMap((uid) => (arrivals.has(uid) ? { uid, arrival: arrivals.get(uid) ?? 0 } : [])).sort(compareHits);
  }

  private firstPast(uids: number[], mark: Hit): Promise<number> {
    return firstIndexWhere(uids.length, async (indexes) => {
      const indexOf = new Map(indexes.map((index) => [uids[index] ?? 0, index]));
      const hits = await this.date([...indexOf.keys()]);
      return new Map(hits.map((hit) => [indexOf.get(hit.uid) ?? 0, isPast(hit, mark)]));
    });
  }

  /**
   * Mail is mostly numbered as it arrives, so the likely newest give a time that the page cannot go below. One more
   * search then finds whatever else is as recent.
   */
  private async sortHere({ uids, criteria }: Matches, { top, after, want }: Stretch): Promise<Ordered> {
    const ordered = (hits: Hit[], all: number[]): Ordered => ({
      uids: hits.map(({ uid }) => uid),
      reachesEnd: hits.length === all.length,
      isExact: hits.length === uids.length,
    });
    if (uids.length <= UIDS_PER_COMMAND * 2)
      return { ...ordered(await this.date(uids), uids), reachesEnd: true, isExact: true };
    const narrowed = async (some: number[], dates: Criterion[]): Promise<number[]> => {
      if (!criteria || !dates.length) return some;
      const found = new Set(await searchUids(await this.stage.into(this.folder), [...criteria, ...dates]));
      return some.filter((uid) => found.has(uid));
    };
    const older = after ? [{ roughlyBefore: after.arrival }] : [];
    const pool = await narrowed(uids, older);
    let floor: number | undefined;
    for (let taken = want; floor === undefined && taken < pool.length; taken += UIDS_PER_COMMAND) {
      if (taken > want + SORT_HERE_HITS) return this.asAdded(uids);
      const newest = await this.date(likelyNewest(this.folder.account.server, pool, taken));
      floor = newest.filter((hit) => isPast(hit, after ?? top))[want - 1]?.arrival;
    }
    const recent = floor === undefined ? pool : await narrowed(pool, [...older, { roughlySince: floor }]);
    if (recent.length > want + SORT_HERE_HITS) return this.asAdded(uids);
    const hits = (await this.date(recent)).filter(({ arrival }) => arrival >= (floor ?? Number.NEGATIVE_INFINITY));
    return ordered(hits, pool);
  }

  private asAdded(uids: number[]): Ordered {
    this.stage.gaps.note(
      this.folder,
      `The server cannot sort, and over ${SORT_HERE_HITS} matches in $ cannot be told apart by their dates. They are in the order they were added, so a newer one may be missed; narrow the search.`,
    );
    return { uids: uids.toReversed(), reachesEnd: true, isExact: false };
  }
}
