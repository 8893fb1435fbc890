import { hashOf, staleCursor } from '../../mail/results/ids.ts';
import type { Filter } from '../../mail/search/query.ts';
import { EXACT_TOTAL_HITS, SCAN_MESSAGES, SORT_HERE_HITS } from '../../support/limits.ts';
import type { Head, HeadRequest } from '../folder.ts';
import type { Place, Survey } from '../gaps.ts';
import { rankOf } from '../mailboxes/names.ts';
import { ArrivalOrder, type Hit, type Window } from './arrival-order.ts';
import { narrow } from './narrow.ts';
import { Verifier } from './verify.ts';

export interface Target extends Place {
  filter: Filter;
}

/** One mailbox's part in a search. */
export interface Source extends Target, Window {
  /** Orders the mailboxes, for hits that arrived in the same second. */
  key: number;
  check: string;
  verifier: Verifier;
  /** Its count is only that of candidates. */
  mayReject: boolean;
  heads: Map<number, Head>;
}

/** The last hit of a page. */
export interface Position extends Hit {
  key: number;
  check: string;
}

export interface Plan {
  survey: Survey;
  signal: AbortSignal;
  after: Position | undefined;
  /** Hits to put in order in each mailbox, where the server's word is final. */
  want: number;
  /** Heads that may still be fetched while their mailbox is open, which saves opening it again. */
  headsLeft: number;
  request: HeadRequest;
}

export async function searchMailbox(target: Target, plan: Plan): Promise<Source> {
  const { view, mailbox, filter } = target;
  const key = rankOf(mailbox) * 2 ** 32 + hashOf(view.account.name, mailbox.path);
  const { after, survey } = plan;
  const uidBound = after && (key === after.key ? after.uid : key > after.key ? Number.MAX_SAFE_INTEGER : 0);
  const { source, unsearched } = await view.open(mailbox, { signal: plan.signal }, async (folder) => {
    if (after?.key === key && after.check !== folder.check) throw staleCursor();
    const matches = await narrow(folder.session, filter);
    const verifier = new Verifier(filter, matches.unsearched?.terms);
    const mayReject = verifier.mayReject || folder.filtersMessages;
    const [heads, arrivals] = [new Map<number, Head>(), new Map<number, number>()];
    const fetchHeads = async (uids: number[]): Promise<void> => {
      const unknown = uids.filter((uid) => !heads.has(uid));
      if (unknown.length > plan.headsLeft) return;
      plan.headsLeft -= unknown.length;
      for (const head of await folder.heads(unknown, plan.request)) {
        heads.set(head.uid, head);
        arrivals.set(head.uid, head.arrival);
      }
    };
    if (!after) await fetchHeads(matches.uids);
    const stretch = {
      since: filter.since,
      before: filter.before,
      after: after && { arrival: after.arrival, uid: uidBound ?? 0 },
      want: verifier.mayReject ? SCAN_MESSAGES : mayReject ? EXACT_TOTAL_HITS : plan.want,
    };
    const window = await new ArrivalOrder(folder, arrivals).window(matches, stretch, fetchHeads);
    return {
      source: { ...target, ...window, key, check: folder.check, verifier, mayReject, heads },
      unsearched: matches.unsearched,
    };
  });
  if (unsearched?.terms.some(({ field }) => field === 'any')) {
    survey.note(
      target,
      `The server ${unsearched.reason}, so in $ the query was matched here against senders, recipients and subjects. Message bodies were not searched for it; the body argument does that.`,
    );
  }
  if (source.isApproximate) {
    survey.note(
      target,
      `The server cannot sort, and over ${SORT_HERE_HITS} matches in $ arrived close together. They are in the order they were added, so a newer one may be missed; narrow the search.`,
    );
  }
  return source;
}
