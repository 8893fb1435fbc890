import { groupBy, sum } from '../../support/collections.ts';
import { EXACT_TOTAL_HITS, SCAN_BODIES, SCAN_MESSAGES } from '../../support/limits.ts';
import type { Folder, Head } from '../folder.ts';
import type { Survey } from '../gaps.ts';
import { identityOf } from '../messages/identity.ts';
import type { Hit } from './arrival-order.ts';
import type { Source } from './source.ts';

export interface Candidate extends Hit {
  source: Source;
}

export interface Found extends Candidate {
  head: Head;
}

export interface Merged {
  /** In order. There may be more than the limit. */
  found: Found[];
  total: number | undefined;
  /** The last candidate that was looked at, if others follow it. */
  stoppedAt: Candidate | undefined;
  checked: number;
}

const BODIES_AT_ONCE = 30;
const HEADS_AT_ONCE = 250;

function compare(a: Candidate, b: Candidate): number {
  return b.arrival - a.arrival || a.source.key - b.source.key || b.uid - a.uid;
}

/** Goes through the mailboxes' hits newest first, checking each and dropping copies, until a page is full. */
export class Merger {
  private readonly firstSeenIn = new Map<string, Source>();
  private readonly sources: Source[];
  /** A check here has rejected a hit that the server counted. */
  private hasRejected = false;

  constructor(
    sources: Source[],
    private readonly survey: Survey,
    private readonly signal: AbortSignal,
  ) {
    this.sources = sources.filter(({ count }) => count !== 0);
  }

  async merge(limit: number): Promise<Merged> {
    const { sources } = this;
    const serverCount = sum(sources.map(({ count }) => count ?? Number.NaN));
    const mayRepeat = new Set(sources.map(({ view }) => view)).size < sources.length;
    const mayReject = sources.some((source) => source.mayReject);
    const isCountedHere = (mayRepeat || mayReject) && serverCount <= EXACT_TOTAL_HITS;
    const earlier = mayRepeat || isCountedHere ? await this.recallEarlierPages(isCountedHere) : 0;

    const readsBodies = sources.some(({ verifier }) => verifier.readsBodies);
    const batchSize = readsBodies ? BODIES_AT_ONCE : mayReject || isCountedHere ? HEADS_AT_ONCE : limit + 1;
    const { queue, isLast } = this.candidates();
    const bound = Math.min(queue.length, readsBodies ? SCAN_BODIES : SCAN_MESSAGES);
    const found: Found[] = [];
    let checked = 0;
    while (checked < bound && (found.length <= limit || isCountedHere)) {
      const batch = queue.slice(checked, Math.min(bound, checked + batchSize));
      const passing = await this.load(batch, true);
      // What the deadline cut short is left to the next page, which could not otherwise reach it.
      if (this.signal.aborted && checked > 0) break;
      found.push(...passing.filter((hit) => this.isFirstCopy(hit)));
      checked += batch.length;
    }

    const isDone = isLast && checked === queue.length;
    const isServerCountTrue = !mayRepeat && !mayReject && !this.hasRejected && !Number.isNaN(serverCount);
    const isAllSeen = isDone && (isCountedHere || sources.every((source) => !source.earlier.length));
    const total = isAllSeen ? earlier + found.length : isServerCountTrue ? serverCount : undefined;
    return { found, total, stoppedAt: isDone ? undefined : queue[checked - 1], checked };
  }

  /** All hits in order, as far as every mailbox's own are known. */
  private candidates(): { queue: Candidate[]; isLast: boolean } {
    const lists = this.sources.map((source) => source.next.map((hit) => ({ ...hit, source })));
    const [horizon] = lists.flatMap((list) => (list[0]?.source.isLast ? [] : list.slice(-1))).sort(compare);
    const queue = lists.flat().filter((hit) => !horizon || compare(hit, horizon) <= 0);
    return { queue: queue.sort(compare), isLast: !horizon };
  }

  /** Notes the messages that earlier pages showed, so that their copies are not shown now. Returns how many. */
  private async recallEarlierPages(verify: boolean): Promise<number> {
    const hits = this.sources.flatMap((source) => source.earlier.map((uid) => ({ uid, arrival: 0, source })));
    return (await this.load(hits, verify)).filter((hit) => this.isFirstCopy(hit)).length;
  }

  /** Two alike in one mailbox are both shown, as a mail app shows them. */
  private isFirstCopy({ head, source }: Found): boolean {
    const identity = source.view.account.name + identityOf(head);
    const first = this.firstSeenIn.get(identity) ?? source;
    this.firstSeenIn.set(identity, first);
    return first === source;
  }

  private async load(batch: Candidate[], verify: boolean): Promise<Found[]> {
    const places = [...groupBy(batch, ({ source }) => source)].map(([source, hits]) => ({ ...source, source, hits }));
    const loaded = await this.survey.visit(places, 'read', async ({ source, hits }) => {
      const { view, mailbox, check, verifier } = source;
      const unknown = hits.map(({ uid }) => uid).filter((uid) => !source.heads.has(uid));
      const known = hits.flatMap(({ uid }) => source.heads.get(uid) ?? []);
      const read = async (folder: Folder): Promise<Head[]> => {
        const all = [...known, ...(await folder.heads(unknown))];
        return verify ? verifier.passing(folder, all) : all;
      };
      const needsServer = unknown.length > 0 || (verify && verifier.mayReject);
      const heads = needsServer ? await view.reopen(mailbox, check, this.signal, read) : known;
      return heads.map((head) => ({ uid: head.uid, arrival: head.arrival, source, head }));
    });
    const found = loaded.flat().sort(compare);
    this.hasRejected ||= found.length < batch.length;
    return found;
  }
}
