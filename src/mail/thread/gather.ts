import { chunks } from '../../collections.ts';
import { type Criterion, searchUids } from '../../imap/search.ts';
import { IDS_PER_SEARCH, THREAD_MESSAGES } from '../../limits.ts';
import { isAscii } from '../../text.ts';
import type { Folder, Head } from '../folder.ts';
import { identityOf, LINKS, linkedHeads } from '../links.ts';
import { rankOf } from '../mailbox-names.ts';
import { timeOf } from '../summary.ts';
import type { Place, Survey } from '../survey.ts';
import { hashOf } from '../tokens.ts';

/** One message of a conversation, and where to read it. */
export interface Member extends Place {
  uid: number;
  check: string;
  /** Oldest first: the date, the time of arrival, and a tie-break that is the same for every copy. */
  order: number[];
}

interface Candidate {
  member: Member;
  ownId: string | undefined;
  /** Its own Message-ID and those it refers to. */
  ids: string[];
}

/** What has been read of one mailbox so far. */
interface Progress extends Place {
  seen: Set<number>;
  searches: number;
  /** Every message's links have been read, or the mailbox failed. */
  isDone: boolean;
}

/** One search costs about as much as the linking headers of this many messages. */
const HEADS_PER_SEARCH = 150;

export function compareOrder(a: number[], b: number[]): number {
  return a.map((value, at) => value - (b[at] ?? 0)).find(Boolean) ?? 0;
}

/** Finds every message that is tied to one message by Message-ID, In-Reply-To or References, however indirectly. */
export class Conversation {
  private readonly members = new Map<number, Member>();
  private readonly ids = new Set<string>();
  private readonly foundIds = new Set<string>();
  /** Messages that were read but are not known to belong, by each of their ids. */
  private readonly waiting = new Map<string, Candidate[]>();
  private unsearched: string[] = [];

  constructor(
    private readonly survey: Survey,
    private readonly signal: AbortSignal,
  ) {}

  async gather(seed: Head, home: Place & { check: string }, places: Place[]): Promise<Member[]> {
    this.join(candidateOf(seed, home));
    if (seed.threadId) await this.byThreadId(seed.threadId, places);
    else await this.byLinks(seed, places);
    return [...this.members.values()].sort((a, b) => compareOrder(a.order, b.order));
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
    for (const { member, ids, ownId } of joining) {
      const identity = member.order.at(-1) ?? 0;
      const copy = this.members.get(identity);
      if (!copy || isPreferred(member, copy)) this.members.set(identity, member);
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

/** Of two copies, the one that was not thrown away, and then the one in the more usual mailbox. */
function isPreferred(a: Member, b: Member): boolean {
  const rank = ({ mailbox, uid }: Member): number[] => [
    Number(/junk|trash/.test(mailbox.role ?? '')),
    rankOf(mailbox),
    hashOf(mailbox.path),
    uid,
  ];
  return compareOrder(rank(a), rank(b)) < 0;
}

function candidateOf(head: Head, place: Place & { check: string }): Candidate {
  const [ownId] = head.headers.messageIds('message-id');
  const ids = ['message-id', 'in-reply-to', 'references'].flatMap((name) => head.headers.messageIds(name));
  const order = [timeOf(head) / 1000, head.arrival / 1000, hashOf(identityOf(head))];
  return { member: { ...place, uid: head.uid, order }, ownId, ids: [...new Set(ids)] };
}
