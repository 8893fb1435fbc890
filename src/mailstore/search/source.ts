// The first half of a search: each folder's candidates, in order. merge.ts makes one page of them.

import { hashOf } from '../../support/checksum.ts';
import { staleCursor } from '../../support/errors.ts';
import { EXACT_TOTAL_HITS, PARTIAL_SCAN_MESSAGES, SCAN_MESSAGES } from '../../support/limits.ts';
import type { Folder } from '../folder.ts';
import type { MailAccount } from '../mail-account.ts';
import { rankOf } from '../mailboxes/mailbox.ts';
import { type Head, type HeadRequest, readHeads, SUMMARY } from '../messages/heads.ts';
import { scanShare } from '../messages/scan.ts';
import { hasLabels } from '../quirks/labels.ts';
import { findsNothing, searchFaults } from '../quirks/search/faults.ts';
import type { Stage } from '../stage.ts';
import { ArrivalOrder, type Hit, placeAt, type Window } from './arrival-order.ts';
import { allOf, conjunctsOf, type Filter } from './filter.ts';
import type { Fault } from './keys.ts';
import { findMatches } from './matches.ts';

/** One folder's part in a search. */
export interface Source extends Window {
  folder: Folder;
  /** Orders the folders, for hits that arrived in the same second. */
  key: number;
  /** What is still to be decided here, and the server's faults that make it so. */
  rest: Filter | undefined;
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
  private headsLeft = EXACT_TOTAL_HITS;

  constructor(
    readonly limit: number,
    readonly after: Position | undefined,
    /** What a row of the page needs. */
    private readonly request: HeadRequest,
    readonly isInOneAccount: boolean,
  ) {}

  /** How to fetch so many heads ahead, if at all. The first few are likely to be the page. */
  requestAhead(count: number, isLone: boolean): HeadRequest | undefined {
    const taken = EXACT_TOTAL_HITS - this.headsLeft + count;
    if (taken > (isLone ? this.limit + 1 : EXACT_TOTAL_HITS)) return undefined;
    this.headsLeft -= count;
    return taken <= this.limit + 1 ? this.request : SUMMARY;
  }
}

/** Whether the server takes a query in a language of its own, as a `native` filter. */
export async function hasOwnLanguage(stage: Stage, account: MailAccount): Promise<boolean> {
  return hasLabels((await stage.to(account)).server);
}

/** The folders are of one account. One that fails is a gap. */
export async function searchFolders(
  stage: Stage,
  { folders, areNamed }: { folders: Folder[]; areNamed: boolean },
  filter: Filter,
  page: PageWanted,
): Promise<Source[]> {
  const faults = await searchFaults(stage, folders);
  if (faults.has('all')) throw findsNothing();
  const { after } = page;
  const isLone = folders.length === 1 && page.isInOneAccount;
  const [since, before] = [boundOf(filter, 'since', Math.max), boundOf(filter, 'before', Math.min)];

  return stage.gaps.each(folders, 'searched', async (folder) => {
    const key = rankOf(folder.mailbox) * 2 ** 32 + hashOf(folder.account.name, folder.mailbox.path);
    const scanSize = scanShare(folder, folders, PARTIAL_SCAN_MESSAGES);
    const { plan, ...matches } = await findMatches(stage, folder, filter, faults, scanSize);
    if (after?.key === key && after.check !== folder.check) throw staleCursor();
    const rest = plan.rest.length ? allOf(plan.rest) : undefined;
    const [order, heads] = [new ArrivalOrder(stage, folder), new Map<number, Head>()];
    const fetchAhead = async (uids: number[]): Promise<void> => {
      const unknown = uids.filter((uid) => !heads.has(uid));
      const request = page.requestAhead(unknown.length, isLone);
      for (const head of request ? await readHeads(stage, folder, unknown, request) : []) {
        heads.set(head.uid, head);
        if (head.arrival) order.arrivals.set(head.uid, head.arrival);
      }
    };
    if (!after) await fetchAhead(matches.uids);
    let want = isLone && !folder.isFiltered ? page.limit + 1 : EXACT_TOTAL_HITS;
    if (rest) want = SCAN_MESSAGES;
    const stretch = { top: placeAt(before), end: placeAt(since), after: after && placeIn(key, after), want };
    const window = await order.window(matches, stretch, fetchAhead);
    const mayReject = !!rest || folder.isFiltered;
    const isLaterPage = !!after && window.count !== window.next.length;
    return {
      ...window,
      folder,
      key,
      rest,
      faults: rest ? plan.faults : [],
      mayReject,
      isNamed: areNamed,
      isLaterPage,
      heads,
    };
  });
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
