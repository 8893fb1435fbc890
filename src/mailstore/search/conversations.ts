// Which of many messages belong together, and which end their conversations.
import { orRefusal, Refusal } from '../../imap/failures.ts';
import { chunks, sum } from '../../support/collections.ts';
import { IDS_PER_SEARCH, SCAN_MESSAGES } from '../../support/limits.ts';
import { mapPaced } from '../../support/pacing.ts';
import { DAY_MS } from '../../support/time.ts';
import type { Folder } from '../folder.ts';
import type { Gaps } from '../gaps.ts';
import type { MailAccount } from '../mail-account.ts';
import { BINS, everywhere } from '../mailboxes/scope.ts';
import { type Head, readable, readHeads } from '../messages/heads.ts';
import { identityOf } from '../messages/identity.ts';
import { isDraft, isFromUser, linksOf, timeOf } from '../messages/traits.ts';
import { searchUids } from '../quirks/message-limit.ts';
import { searchFaults } from '../quirks/search/faults.ts';
import type { Stage } from '../stage.ts';
import { allOf, anyOf, type Filter } from './filter.ts';
import { LINKS, LinkSearch } from './linked.ts';

interface Latest {
  identity: string;
  time: number;
  arrival: number;
  isFromUser: boolean;
}

/** Those of one account, as far as they have been read in one call. */
export class Conversations {
  private readonly joinedTo = new Map<string, string>();
  private readonly latest = new Map<string, Latest>();
  private readonly answeredIds = new Set<string>();
  private readonly byThreadIndex = new Map<string, { keys: string[]; isNeeded: boolean }>();
  private readonly read = new Map<string, Set<number>>();
  private readonly keys = new WeakMap<Head, string>();
  private folders: Promise<Folder[]> | undefined;
  private coveredSince = Number.POSITIVE_INFINITY;
  private headsLeft = SCAN_MESSAGES;

  constructor(
    private readonly stage: Stage,
    private readonly account: MailAccount,
  ) {}

  /**
   * Reads what else belongs to these messages and is as recent. If the mail since the oldest is too much to read, the
   * server is asked for their links, where `isWorthSearching`.
   */
  async cover(heads: Head[], isWorthSearching: (head: Head) => boolean): Promise<void> {
    const { stage } = this;
    await mapPaced(heads, (head) => this.add(head));
    const since = heads.reduce((oldest, { arrival }) => Math.min(oldest, arrival - DAY_MS), this.coveredSince);
    if (since === this.coveredSince) return;
    this.folders ??= everywhere(stage, this.account, BINS);
    const folders = (await this.folders).filter(({ mailbox }) => mailbox.role !== 'drafts');
    const faults = await searchFaults(stage, folders);
    const unread = await stage.gaps.each(folders, 'searched', async (folder) => {
      const channel = await stage.into(folder);
      const recent = faults.has('date') ? undefined : await orRefusal(searchUids(channel, [{ roughlySince: since }]));
      const uids = recent && !(recent instanceof Refusal) ? recent : await searchUids(channel, []);
      return { folder, uids: uids.filter((uid) => !this.read.get(folder.mailbox.path)?.has(uid)) };
    });
    const count = sum(unread.map(({ uids }) => uids.length));
    if (count > this.headsLeft) return this.search(folders, heads.filter(isWorthSearching), since);
    [this.headsLeft, this.coveredSince] = [this.headsLeft - count, since];
    await stage.gaps.byFolder(unread, 'searched', async ([own], folder) =>
      mapPaced(readable(stage, await readHeads(stage, folder, own?.uids ?? [], LINKS), false), (head) =>
        this.add(head),
      ),
    );
  }

  /** The same for the messages of one conversation. */
  keyOf(head: Head): string {
    return this.rootOf(this.keys.get(head) ?? '');
  }

  isLast(head: Head): boolean {
    const { ownId } = linksOf(head);
    return !(ownId && this.answeredIds.has(ownId)) && this.latest.get(this.keyOf(head))?.identity === identityOf(head);
  }

  endsWithUser(head: Head): boolean {
    return this.latest.get(this.keyOf(head))?.isFromUser ?? false;
  }

  private async search(folders: Folder[], heads: Head[], since: number): Promise<void> {
    const linksTo = (head: Head): Filter[] =>
      head.threadId
        ? [{ kind: 'thread', id: head.threadId }]
        : linksOf(head)
            .ids.slice(0, 2)
            .flatMap((id) =>
              (['in-reply-to', 'references'] as const).map((header) => ({ kind: 'link' as const, header, id })),
            );
    const filters = chunks(heads.flatMap(linksTo), IDS_PER_SEARCH * 2).map((some) =>
      allOf([anyOf(some), { kind: 'since', time: since }]),
    );
    if (filters.length)
      await mapPaced(await new LinkSearch(this.stage, folders).next(filters), (head) => this.add(head));
  }

  private add(head: Head): void {
    if (this.keys.has(head)) return;
    const [{ ids, ownId, parentId, threadIndex }, identity, { path }] = [
      linksOf(head),
      identityOf(head),
      head.folder.mailbox,
    ];
    this.read.set(path, (this.read.get(path) ?? new Set()).add(head.uid));
    this.keys.set(head, identity);
    if (!isDraft(head)) {
      const own = { identity, time: timeOf(head), arrival: head.arrival, isFromUser: isFromUser(head) };
      this.latest.set(this.rootOf(identity), later(this.latest.get(this.rootOf(identity)), own) as Latest);
      if (parentId && parentId !== ownId) this.answeredIds.add(parentId);
    }
    for (const key of head.threadId ? [head.threadId] : ids) this.join(identity, key);
    if (!threadIndex || head.threadId) return;
    const group = this.byThreadIndex.get(threadIndex.key) ?? { keys: [], isNeeded: false };
    group.keys.push(identity);
    group.isNeeded ||= threadIndex.isOnlyLink;
    this.byThreadIndex.set(threadIndex.key, group);
    if (group.isNeeded) for (const key of group.keys.splice(1)) this.join(group.keys[0] ?? key, key);
  }

  private join(one: string, other: string): void {
    const [kept, joined] = [this.rootOf(other), this.rootOf(one)];
    if (kept === joined) return;
    this.joinedTo.set(joined, kept);
    const latest = later(this.latest.get(kept), this.latest.get(joined));
    if (latest) this.latest.set(kept, latest);
    this.latest.delete(joined);
  }

  private rootOf(key: string): string {
    let root = key;
    while (this.joinedTo.has(root)) root = this.joinedTo.get(root) as string;
    if (root !== key) this.joinedTo.set(key, root);
    return root;
  }
}

function later(a: Latest | undefined, b: Latest | undefined): Latest | undefined {
  return a && b ? [a, b][Number((b.time - a.time || b.arrival - a.arrival) > 0)] : (a ?? b);
}

const known = new WeakMap<Gaps, Map<MailAccount, Conversations>>();

/** Shared by the stages that share their gaps, since what could not be read is said there. */
export function conversationsIn(stage: Stage, account: MailAccount): Conversations {
  const byAccount = known.get(stage.gaps) ?? new Map<MailAccount, Conversations>();
  const conversations = byAccount.get(account) ?? new Conversations(stage, account);
  known.set(stage.gaps, byAccount.set(account, conversations));
  return conversations;
}
