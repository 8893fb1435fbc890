// The first half of a search: each folder's candidates, in order. merge.ts makes one page of them.

import { hashOf } from '../../support/checksum.ts';
import { staleCursor } from '../../support/errors.ts';
import { EXACT_TOTAL_HITS, GROUPED_MESSAGES, PARTIAL_SCAN_MESSAGES, SCAN_MESSAGES } from '../../support/limits.ts';
import { mapPaced } from '../../support/pacing.ts';
import type { Folder } from '../folder.ts';
import type { MailAccount } from '../mail-account.ts';
import { rankOf } from '../mailboxes/mailbox.ts';
import { type Head, type HeadRequest, readable, readHeads } from '../messages/heads.ts';
import { scanShare } from '../messages/scan.ts';
import { hasLabels } from '../quirks/labels.ts';
import { findsNothing } from '../quirks/search/faults.ts';
import type { Stage } from '../stage.ts';
import { ArrivalOrder, type Hit, placeAt, type Window } from './arrival-order.ts';
import { evaluate } from './evaluate.ts';
import { allOf, conjunctsOf, type Filter, hasLeaf, leavesOf } from './filter.ts';
import type { Fault, Faults } from './keys.ts';
import { findMatches, type Matches } from './matches.ts';
import type { Plan } from './narrow.ts';
import type { Place } from './places.ts';
import { askAbout, type Verdicts } from './server-verdicts.ts';
import { Verifier } from './verify.ts';

const SETTLED_AT_ONCE = 100;

/** One folder's part in a search. */
export interface Source extends Window {
  folder: Folder;
  /** Orders the folders, for hits that arrived in the same second. */
  key: number;
  /** What is still to be decided here, and the server's faults that make it so. */
  rest: Filter | undefined;
  verdicts: Verdicts | undefined;
  faults: Fault[];
  /** Its count is only that of candidates. */
  mayReject: boolean;
  /** The search named it, so it is searched whatever it holds. */
  isNamed: boolean;
  /** Hits may have come before `next`. */
  isLaterPage: boolean;
  heads: Map<number, Head>;
}

/** The last hit of a page. */
export interface Position extends Hit {
  key: number;
  check: string;
}

/** One page of a search, over any number of accounts. */
export class PageWanted {
  /** Heads that may still be fetched ahead, which saves a round trip when they are needed. */
  private headsLeft: number;

  constructor(
    /** `all` wants every match, up to a limit. */
    readonly limit: number | 'all',
    readonly after: Position | undefined,
    /** What a row of the page needs, and what any other match does. */
    private readonly forRows: HeadRequest,
    readonly forOthers: HeadRequest,
    readonly isInOneAccount: boolean,
  ) {
    this.headsLeft = this.mostAhead;
  }

  private get mostAhead(): number {
    return this.limit === 'all' ? GROUPED_MESSAGES : EXACT_TOTAL_HITS;
  }

  /** How to fetch so many heads ahead, if at all. The first few are likely to be the page. */
  requestAhead(count: number, isLone: boolean): HeadRequest | undefined {
    const [taken, rows] = [this.mostAhead - this.headsLeft + count, this.limit === 'all' ? 0 : this.limit + 1];
    if (taken > (isLone && rows ? rows : this.mostAhead)) return undefined;
    this.headsLeft -= count;
    return taken <= rows ? this.forRows : this.forOthers;
  }
}

/** Whether the server takes a query in a language of its own, as a `native` filter. */
export async function hasOwnLanguage(stage: Stage, account: MailAccount): Promise<boolean> {
  return hasLabels((await stage.to(account)).server);
}

/** The places are of one account. One that fails is a gap. */
export async function searchFolders(
  stage: Stage,
  places: Place[],
  page: PageWanted,
  faults: Faults,
): Promise<Source[]> {
  const folders = places.map(({ folder }) => folder);
  if (faults.has('all')) throw findsNothing();
  const { after, limit } = page;
  const isLone = folders.length === 1 && page.isInOneAccount;
  const byFolder = new Map(places.map((place) => [place.folder, place]));

  return stage.gaps.each(folders, 'searched', async (folder) => {
    const { filter, isNamed, isLeftOut } = byFolder.get(folder) as Place;
    const key = rankOf(folder.mailbox) * 2 ** 32 + hashOf(folder.account.name, folder.mailbox.path);
    const matches = await findMatches(
      stage,
      folder,
      filter,
      faults,
      scanShare(folder, folders, isLeftOut ? 0 : PARTIAL_SCAN_MESSAGES),
    );
    if (after?.key === key && after.check !== folder.check) throw staleCursor();
    const [order, heads] = [new ArrivalOrder(stage, folder), new Map<number, Head>()];
    const fetchAhead = async (uids: number[]): Promise<void> => {
      const unknown = uids.filter((uid) => !heads.has(uid));
      const request = page.requestAhead(unknown.length, isLone);
      for (const head of request ? await readHeads(stage, folder, unknown, request) : []) {
        heads.set(head.uid, head);
        if (head.arrival) order.arrivals.set(head.uid, head.arrival);
      }
    };
    const [{ uids, rest, verdicts }] = await Promise.all([
      settle(stage, folder, matches),
      after ? undefined : fetchAhead(matches.uids),
    ]);
    let want = isLone && !folder.isFiltered && limit !== 'all' ? limit + 1 : EXACT_TOTAL_HITS;
    if (rest || limit === 'all') want = limit === 'all' ? GROUPED_MESSAGES : SCAN_MESSAGES;
    const [since, before] = [boundOf(filter, 'since', Math.max), boundOf(filter, 'before', Math.min)];
    const stretch = { top: placeAt(before), end: placeAt(since), after: after && placeIn(key, after), want };
    const window = await order.window({ ...matches, uids }, stretch, fetchAhead);
    const mayReject = !!rest || folder.isFiltered;
    const isLaterPage = !!after && window.count !== window.next.length;
    return {
      ...window,
      folder,
      key,
      rest,
      verdicts,
      faults: rest ? matches.plan.faults : [],
      mayReject,
      isNamed,
      isLaterPage,
      heads,
    };
  });
}

/** Where the server vouches for nearly all of many candidates, the others are decided at once, so that all are counted. */
async function settle(
  stage: Stage,
  folder: Folder,
  { uids: all, plan, faults }: Matches & { plan: Plan; faults: Faults },
): Promise<Pick<Source, 'rest' | 'verdicts'> & { uids: number[] }> {
  const rest = plan.rest.length ? allOf(plan.rest) : undefined;
  if (!rest || !all.length) return { uids: all, rest, verdicts: undefined };
  const withWhole = all.length > EXACT_TOTAL_HITS;
  const verdicts = await askAbout(stage, folder, { account: folder.account, faults }, { rest, uids: all, withWhole });
  const known = await mapPaced(
    all,
    (uid) => (withWhole && verdicts(uid, rest)) || evaluate(rest, { byServer: (leaf) => verdicts(uid, leaf) }),
  );
  const [uids, open] = [all.filter((_, n) => known[n] !== false), all.filter((_, n) => known[n] === undefined)];
  const isSlow = hasLeaf(rest, 'last') || leavesOf(rest).some((leaf) => leaf.kind === 'text' && leaf.inFiles);
  if (open.length > (withWhole && !isSlow ? SETTLED_AT_ONCE : 0)) return { uids, rest, verdicts };
  const heads = readable(stage, await readHeads(stage, folder, open), false);
  const holds = await new Verifier(stage).decideAll(heads.map((head) => ({ head, rest, verdicts })));
  const rejected = new Set(open.filter((uid) => !holds[heads.findIndex((head) => head.uid === uid)]));
  return { uids: uids.filter((uid) => !rejected.has(uid)), rest: undefined, verdicts: undefined };
}

function boundOf(filter: Filter, kind: 'since' | 'before', tightest: typeof Math.max): number | undefined {
  const times = conjunctsOf(filter).flatMap((one) => (one.kind === kind ? one.time : []));
  return times.length ? tightest(...times) : undefined;
}

/** Where a page's end falls among the hits of the folder with this key. */
function placeIn(key: number, after: Position): Hit {
  if (key === after.key) return after;
  return { arrival: after.arrival, uid: key > after.key ? Number.MAX_SAFE_INTEGER : 0 };
}
