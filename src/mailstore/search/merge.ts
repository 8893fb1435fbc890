// The second half of a search: goes through the folders' candidates newest first, deciding what is left to decide and
// dropping copies, until a page is full.
import { sum } from '../../support/collections.ts';
import { COPY_LOOK_BACK, EXACT_TOTAL_HITS, GROUPED_MESSAGES, SCAN_MESSAGES } from '../../support/limits.ts';
import { mapPaced } from '../../support/pacing.ts';
import type { Folder } from '../folder.ts';
import { type Head, type HeadRequest, readable, readHeads } from '../messages/heads.ts';
import { identityOf } from '../messages/identity.ts';
import { holdsOnlyStubs } from '../quirks/stub-folders.ts';
import type { Stage } from '../stage.ts';
import type { Hit } from './arrival-order.ts';
import { leavesOf, mayBeInBody } from './filter.ts';
import { whatServerDoes } from './matches.ts';
import type { PageWanted, Source } from './source.ts';
import { type Claim, type FileSearch, Verifier } from './verify.ts';

export interface Candidate extends Hit {
  source: Source;
  folder: Folder;
}

export interface Found extends Candidate {
  head: Head;
}

export interface Merged {
  /** In order. There may be more than the limit. */
  found: Found[];
  /** Given if it is exact for the folders that were searched. */
  total: number | undefined;
  /** The last candidate that was looked at, if others follow it. */
  stoppedAt: Candidate | undefined;
  checked: number;
}

const HEADS_AT_ONCE = { first: 250, most: 1_000 };

export async function merge(
  stage: Stage,
  all: Source[],
  wanted: PageWanted,
  searchFiles?: FileSearch,
): Promise<Merged> {
  const sources = all.filter(({ count }) => count !== 0);
  const merger = new Merger(stage, sources, wanted.forOthers, searchFiles);
  const limit = wanted.limit === 'all' ? GROUPED_MESSAGES : wanted.limit;
  const merged = await merger.merge(limit);
  if (merger.notMail.size)
    return merge(
      stage,
      sources.filter((source) => !merger.notMail.has(source)),
      wanted,
      searchFiles,
    );
  const faults = sources.flatMap((source) => source.faults);
  if (faults.length && merged.total === undefined && merged.found.length >= limit && stage.gaps.allowTotal)
    stage.gaps.note('', `${whatServerDoes(faults)}, so the matches were picked out here, and not all counted.`, true);
  return merged;
}

function compare(a: Candidate, b: Candidate): number {
  return b.arrival - a.arrival || a.source.key - b.source.key || b.uid - a.uid;
}

function claimOf({ head, source: { rest, verdicts } }: Found): Claim {
  return { head, rest, verdicts };
}

class Merger {
  /** The folders that turned out to hold no mail. What was merged with them is void. */
  readonly notMail = new Set<Source>();
  private readonly firstSeenIn = new Map<string, Source>();
  /** A check here has rejected a hit that the server counted. */
  private hasRejected = false;

  constructor(
    private readonly stage: Stage,
    private readonly sources: Source[],
    private readonly request: HeadRequest,
    private readonly searchFiles: FileSearch | undefined,
  ) {}

  async merge(limit: number): Promise<Merged> {
    const { sources } = this;
    const serverCount = sum(sources.map(({ count }) => count ?? Number.NaN));
    const mayRepeat = new Set(sources.map(({ folder }) => folder.account)).size < sources.length;
    const mayReject = sources.some((source) => source.mayReject);
    const readsBodies = sources.some(({ rest }) => rest && mayBeInBody(rest));
    // Where the server cannot search, even a rare word has many candidates.
    const isScan = !readsBodies && sources.some(({ faults }) => faults.length);
    const readsFiles = sources.some(
      ({ rest }) => rest && leavesOf(rest).some((leaf) => leaf.kind === 'text' && leaf.inFiles),
    );
    const isCountedHere =
      (mayRepeat || mayReject) && !readsFiles && serverCount <= (isScan ? COPY_LOOK_BACK : EXACT_TOTAL_HITS);
    const earlier = mayRepeat || isCountedHere ? await this.recallEarlierPages(isCountedHere) : 0;

    let batchSize = mayReject || isCountedHere ? HEADS_AT_ONCE.first : Math.min(limit + 1, HEADS_AT_ONCE.most);
    const { queue, isLast } = this.candidates();
    const bound = Math.min(queue.length, Math.max(limit, SCAN_MESSAGES));
    const [found, verifier]: [Found[], Verifier] = [[], new Verifier(this.stage, this.searchFiles)];
    let [checked, undecided, loaded]: [number, Found[], number] = [0, [], 0];
    while (checked < bound && (found.length <= limit || isCountedHere) && !this.notMail.size && !verifier.isSpent) {
      if (!undecided.length) {
        const batch = queue.slice(loaded, Math.min(bound, loaded + batchSize));
        [undecided, loaded] = [await this.load(batch, true), loaded + batch.length];
        if (mayReject) batchSize = Math.min(batchSize * 2, HEADS_AT_ONCE.most);
      }
      const verdicts = this.notMail.size ? [] : await verifier.decide(undecided.map(claimOf));
      // What the deadline cut short is left to the next page, which could not otherwise reach it.
      if (this.stage.signal.aborted && checked > 0) break;
      const passed = undecided.splice(0, verdicts.length).filter((_, n) => verdicts[n]);
      this.hasRejected ||= passed.length < verdicts.length;
      const areFirst = await mapPaced(passed, (hit) => this.isFirstCopy(hit));
      found.push(...passed.filter((_, n) => areFirst[n]));
      const [next] = undecided;
      checked = next ? queue.findIndex(({ uid, source }) => uid === next.uid && source === next.source) : loaded;
    }

    const isDone = isLast && checked === queue.length;
    const isServerCountTrue = !mayRepeat && !mayReject && !this.hasRejected && !Number.isNaN(serverCount);
    const isAllSeen = isDone && (isCountedHere || sources.every(({ isLaterPage }) => !isLaterPage));
    let total = isServerCountTrue ? serverCount : undefined;
    if (isAllSeen) total = earlier + found.length;
    return { found, total, stoppedAt: isDone ? undefined : queue[checked - 1], checked };
  }

  /** All hits in order, as far as every folder's own are known. */
  private candidates(): { queue: Candidate[]; isLast: boolean } {
    const lists = this.sources.map((source) => source.next.map((hit) => ({ ...hit, source, folder: source.folder })));
    const [horizon] = lists.flatMap((list) => (list[0]?.source.isLast ? [] : list.slice(-1))).sort(compare);
    const queue = lists.flat().filter((hit) => !horizon || compare(hit, horizon) <= 0);
    return { queue: queue.sort(compare), isLast: !horizon };
  }

  /** Notes the messages that earlier pages showed, so that their copies are not shown now. Returns how many. */
  private async recallEarlierPages(verify: boolean): Promise<number> {
    const hits = this.sources.flatMap((source) =>
      source.earlier.map((uid) => ({ uid, arrival: 0, source, folder: source.folder })),
    );
    const loaded = await this.load(hits, verify);
    const verdicts = verify ? await new Verifier(this.stage).decideAll(loaded.map(claimOf)) : undefined;
    return loaded.filter((hit, n) => verdicts?.[n] !== false && this.isFirstCopy(hit)).length;
  }

  /** Two alike in one mailbox are both shown, as a mail app shows them. */
  private isFirstCopy({ head, source }: Found): boolean {
    const identity = source.folder.account.name + identityOf(head);
    const first = this.firstSeenIn.get(identity) ?? source;
    this.firstSeenIn.set(identity, first);
    return first === source;
  }

  private async load(batch: Candidate[], verify: boolean): Promise<Found[]> {
    const { stage } = this;
    const found = await stage.gaps.byFolder(batch, 'read', async (hits, folder) => {
      const { source } = hits[0] as Candidate;
      const unknown = hits.map(({ uid }) => uid).filter((uid) => !source.heads.has(uid));
      const known = hits.flatMap(({ uid }) => source.heads.get(uid) ?? []);
      const all = [...known, ...(await readHeads(stage, folder, unknown, this.request))];
      if (!source.isNamed && (await holdsOnlyStubs(stage, folder, all))) this.notMail.add(source);
      const heads = verify && source.rest ? readable(stage, all, false) : all;
      return heads.map((head) => ({ uid: head.uid, arrival: head.arrival, source, folder, head }));
    });
    this.hasRejected ||= found.length < batch.length;
    return found.sort(compare);
  }
}
