import type { Folder } from '../../mailstore/folder.ts';
import type { Head } from '../../mailstore/messages/heads.ts';
import { anyOf, type Filter } from '../../mailstore/search/filter.ts';
import { LINK_HEADERS } from '../../mailstore/search/keys.ts';
import { LinkSearch } from '../../mailstore/search/linked.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { chunks, groupBy } from '../../support/collections.ts';
import { IDS_PER_SEARCH, SAME_SUBJECT_MESSAGES, THREAD_MESSAGES } from '../../support/limits.ts';
import { mapPaced } from '../../support/pacing.ts';
import { isAscii } from '../../support/text.ts';
import { type Candidate, candidateOf, isPreferred, type Member, withAncestorsCounted } from './member.ts';

const ALIKE_BY_ROUND = [0, SAME_SUBJECT_MESSAGES, 0, THREAD_MESSAGES];

/** Finds every message that is tied to one message by its ids or by Thread-Index, however indirectly. */
export class Conversation {
  private readonly members = new Map<number, Candidate>();
  private readonly ids = new Set<string>();
  private readonly foundIds = new Set<string>();
  /** Messages that were read but are not known to belong, by each of their ids. */
  private readonly waiting = new Map<string, Candidate[]>();
  private readonly indexed: Candidate[] = [];
  private readonly search: LinkSearch;
  private unsearched: string[] = [];

  constructor(
    private readonly stage: Stage,
    folders: Folder[],
  ) {
    this.search = new LinkSearch(stage, folders);
  }

  /** In no order. */
  async gather(seed: Head): Promise<Member[]> {
    const first = candidateOf(seed);
    this.indexed.push(first);
    this.join(first);
    if (seed.threadId) await this.byThreadId(seed.threadId);
    else await this.byLinks(seed);
    return withAncestorsCounted([...this.members.values()]);
  }

  /** Where the server has put each message in a conversation itself. */
  private async byThreadId(id: string): Promise<void> {
    for (const head of await this.search.next([{ kind: 'thread', id }])) {
      if (head.threadId === id) this.join(candidateOf(head));
    }
  }

  private async byLinks(seed: Head): Promise<void> {
    const subject = seed.headers
      .text('subject')
      .replace(/^(\s*(\p{L}{1,4}\s*[:：]|\[[^\]]*\]))+/u, '')
      .trim()
      .slice(0, 80);
    for (let round = 1; round === 1 || this.unsearched.length; round++) {
      if (this.members.size > THREAD_MESSAGES) {
        const sentence = `The conversation has over ${THREAD_MESSAGES} messages, the limit, and may have more than were found.`;
        this.stage.gaps.note('', sentence);
        return;
      }
      const filters = chunks(this.unsearched, IDS_PER_SEARCH).map((ids) => this.filterFor(ids));
      this.unsearched = [];
      // The subject fetches likely members; only their links make them members. At first it finds those whose ids the
      // server cannot match. Later it gets ahead of a chain in which each names only its parent.
      const alike = { subject, most: ALIKE_BY_ROUND[round] ?? 0 };
      const heads = await this.search.next(filters, subject.length > 2 ? alike : undefined);
      await mapPaced(heads, (head) => this.consider(candidateOf(head)));
      this.joinByThreadIndex();
    }
  }

  private filterFor(ids: string[]): Filter {
    const linksTo = (id: string): Filter[] =>
      LINK_HEADERS.filter((header) => header !== 'message-id' || !this.foundIds.has(id)).map((header) => ({
        kind: 'link',
        header,
        id,
      }));
    return anyOf(ids.flatMap(linksTo));
  }

  /** Mail made from one template may share a key, so a key joins only where a reply has nothing else. */
  private joinByThreadIndex(): void {
    for (const [key, group] of groupBy(this.indexed, ({ threadIndex }) => threadIndex?.key)) {
      const isOurs = group.some(({ member }) => this.members.has(member.identity));
      if (key && isOurs && group.some(({ threadIndex }) => threadIndex?.isOnlyLink))
        for (const one of group) this.join(one);
    }
  }

  private consider(candidate: Candidate): void {
    if (candidate.threadIndex) this.indexed.push(candidate);
    if (candidate.ids.some((id) => this.ids.has(id))) {
      this.join(candidate);
      return;
    }
    for (const id of candidate.ids) {
      const others = this.waiting.get(id) ?? [];
      others.push(candidate);
      this.waiting.set(id, others);
    }
  }

  private join(first: Candidate): void {
    const joining = new Set([first]);
    for (const candidate of joining) {
      const { member, ids, ownId } = candidate;
      const copy = this.members.get(member.identity);
      if (!copy || isPreferred(member, copy.member)) this.members.set(member.identity, candidate);
      if (ownId) this.foundIds.add(ownId);
      for (const id of ids.filter((one) => !this.ids.has(one))) {
        this.ids.add(id);
        if (isAscii(id)) this.unsearched.push(id);
        for (const other of this.waiting.get(id) ?? []) joining.add(other);
        this.waiting.delete(id);
      }
    }
  }
}
