import { type Criterion, searchUids } from '../../imap/commands/search.ts';
import type { Folder, Head } from '../../mailstore/folder.ts';
import type { Place, Survey } from '../../mailstore/gaps.ts';
import { LINKS, linkedHeads } from '../../mailstore/messages/identity.ts';
import { chunks } from '../../support/collections.ts';
import { IDS_PER_SEARCH, THREAD_MESSAGES } from '../../support/limits.ts';
import { isAscii } from '../../support/text.ts';
import { type Candidate, candidateOf, isPreferred, type Member, withAncestorsCounted } from './member.ts';

/** What has been read of one mailbox so far. */
interface Progress extends Place {
  seen: Set<number>;
  searches: number;
  /** Every message's links have been read, or the mailbox failed. */
  isDone: boolean;
}

/** One search costs about as much as the linking headers of this many messages. */
const HEADS_PER_SEARCH = 150;

/** Finds every message that is tied to one message by Message-ID, In-Reply-To or References, however indirectly. */
export class Conversation {
  private readonly members = new Map<number, Candidate>();
  private readonly ids = new Set<string>();
  private readonly foundIds = new Set<string>();
  /** Messages that were read but are not known to belong, by each of their ids. */
  private readonly waiting = new Map<string, Candidate[]>();
  private unsearched: string[] = [];

  constructor(
    private readonly survey: Survey,
    private readonly signal: AbortSignal,
  ) {}

  /** In no order. */
  async gather(seed: Head, home: Place & { check: string }, places: Place[]): Promise<Member[]> {
    this.join(candidateOf(seed, home));
    if (seed.threadId) await this.byThreadId(seed.threadId, places);
    else await this.byLinks(seed, places);
    return withAncestorsCounted([...this.members.values()]);
  }

  private async byThreadId(gmailThread: string, places: Place[]): Promise<void> {
    await this.survey.visit(places, 'searched', ({ view, mailbox }) =>
      view.open(mailbox, { signal: this.signal }, async (folder) => {
        const heads = await linkedHeads(folder, [{ gmailThread }], LINKS);
        for (const head of heads.filter(({ threadId }) => threadId === gmailThread))
          this.join(candidateOf(head, { view, mailbox, check: folder.check }));
      }),
    );
  }

  private async byLinks(seed: Head, places: Place[]): Promise<void> {
    const all: Progress[] = places.map((place) => ({ ...place, seen: new Set(), searches: 0, isDone: false }));
    const subject = seed.headers
      .text('subject')
      .replace(/^(\s*(\p{L}{1,4}\s*[:：]|\[[^\]]*\]))+/u, '')
      .trim()
      .slice(0, 80);
    for (let round = 1; this.unsearched.length; round++) {
      if (this.members.size > THREAD_MESSAGES) {
        this.survey.note(
          '',
          `The conversation has over ${THREAD_MESSAGES} messages, the limit, and may have more than were found.`,
        );
        return;
      }
      const searches = chunks(this.unsearched, IDS_PER_SEARCH).map((ids) => this.criterionFor(ids));
      this.unsearched = [];
      // A chain in which each names only its parent grows by one message a round. The subject fetches likely
      // members ahead; only their links make them members.
      const ahead = round === 3 && subject.length > 2 && isAscii(subject) ? subject : undefined;
      await this.survey.visit(
        all.filter(({ isDone }) => !isDone),
        'searched',
        async (place) => {
          place.isDone = true;
          place.isDone = await place.view.open(place.mailbox, { signal: this.signal }, (folder) =>
            this.explore(folder, place, searches, ahead),
          );
        },
      );
    }
  }

  /** Returns whether the mailbox has now been read whole. */
  private async explore(
    folder: Folder,
    place: Progress,
    searches: Criterion[],
    subject: string | undefined,
  ): Promise<boolean> {
    const consider = (heads: Head[]): void => {
      for (const head of heads.filter(({ uid }) => !place.seen.has(uid))) {
        place.seen.add(head.uid);
        this.consider(candidateOf(head, { view: place.view, mailbox: place.mailbox, check: folder.check }));
      }
    };
    place.searches += searches.length;
    if (folder.exists <= Math.max(20, (place.searches - 2) * HEADS_PER_SEARCH)) {
      consider((await folder.headsAt(1, folder.exists, LINKS)).heads);
      return true;
    }
    for (const criterion of searches) consider(await linkedHeads(folder, [criterion], LINKS, place.seen));
    const alike = subject ? await searchUids(folder.session, [{ field: 'SUBJECT', text: subject }]) : [];
    consider(
      await folder.heads(
        alike.slice(-THREAD_MESSAGES).filter((uid) => !place.seen.has(uid)),
        LINKS,
      ),
    );
    return false;
  }

  private criterionFor(ids: string[]): Criterion {
    const headersFor = (id: string): string[] => [
      ...(this.foundIds.has(id) ? [] : ['Message-ID']),
      'In-Reply-To',
      'References',
    ];
    return { anyOf: ids.flatMap((id) => headersFor(id).map((header) => ({ header, text: id }))) };
  }

  private consider(candidate: Candidate): void {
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
