// Finds messages by the headers that tie them together. What it gives are candidates, since servers match loosely.
import { orRefusal, Refusal } from '../../imap/failures.ts';
import { UserError } from '../../support/errors.ts';
import { LINK_SCAN_MESSAGES, THREAD_MESSAGES } from '../../support/limits.ts';
import type { Folder } from '../folder.ts';
import { type Head, type HeadRequest, readable, readHeads } from '../messages/heads.ts';
import { scan, scanShare } from '../messages/scan.ts';
import { likelyNewest } from '../quirks/backwards-numbering.ts';
import { searchUids } from '../quirks/message-limit.ts';
import { searchFaults } from '../quirks/search/faults.ts';
import type { Stage } from '../stage.ts';
import type { Filter } from './filter.ts';
import { type Fault, type Faults, LINK_HEADERS } from './keys.ts';
import { whatServerDoes } from './matches.ts';
import { narrow } from './narrow.ts';

/** The headers that tie messages together and tell copies apart. */
export const LINKS: HeadRequest = { headerFields: [...LINK_HEADERS, 'from', 'subject', 'date'] };

/** One search costs about as much as the linking headers of this many messages. */
const HEADS_PER_SEARCH = 150;
const SMALL_FOLDER = 20;
/** Up to this many hits for a Message-ID are fetched as the caller wants them, before they are checked. */
const LIKELY_HITS = 3;

interface Progress {
  seen: Set<number>;
  searches: number;
  wasScanned: boolean;
  /** Every message's links have been read, or the folder failed. */
  isDone: boolean;
}

/** Searches the same folders round after round, and gives each message once. */
export class LinkSearch {
  private readonly progress: Map<Folder, Progress>;
  private faults: Faults | undefined;

  constructor(
    private readonly stage: Stage,
    private readonly folders: Folder[],
  ) {
    const start = (): Progress => ({ seen: new Set(), searches: 0, wasScanned: false, isDone: false });
    this.progress = new Map(folders.map((folder) => [folder, start()]));
  }

  /** The messages that may match any of `filters`. Those with `subject` come along if `isAhead`, or in case of need. */
  async next(filters: Filter[], subject?: string, isAhead = false): Promise<Head[]> {
    this.faults ??= await searchFaults(this.stage, this.folders);
    const { faults } = this;
    const open = this.folders.filter((folder) => !this.progress.get(folder)?.isDone);
    const found = await this.stage.gaps.each(open, 'searched', async (folder) => {
      const progress = this.progress.get(folder) as Progress;
      try {
        return await this.explore(folder, progress, { filters, faults, subject, isAhead });
      } catch (error) {
        progress.isDone = true;
        throw error;
      }
    });
    return found.flat();
  }

  private async explore(
    folder: Folder,
    progress: Progress,
    round: { filters: Filter[]; faults: Faults; subject: string | undefined; isAhead: boolean },
  ): Promise<Head[]> {
    const { stage } = this;
    const { filters, faults, subject } = round;
    progress.searches += filters.length;
    const isCheaperWhole = (): boolean =>
      !progress.wasScanned && folder.exists <= Math.max(SMALL_FOLDER, (progress.searches - 2) * HEADS_PER_SEARCH);
    const heads: Head[] = [];
    const keep = (some: Head[]): void => {
      const fresh = some.filter(({ uid }) => !progress.seen.has(uid));
      for (const { uid } of fresh) progress.seen.add(uid);
      heads.push(...readable(stage, fresh, false));
    };
    const readWhole = async (): Promise<boolean> => {
      const all = await scan(stage, folder, LINKS, folder.exists);
      // Whether a message that cannot be read belongs, only the server's search can tell.
      keep(all.heads.filter(({ isUnreadable }) => !isUnreadable));
      progress.isDone = all.heads.every(({ isUnreadable }) => !isUnreadable);
      progress.wasScanned = true;
      return progress.isDone;
    };
    // In the first round its size is not known yet, and searching blind saves a round trip.
    if (folder.selection.state && isCheaperWhole() && (await readWhole())) return heads;
    const answer = await ask(stage, folder, filters, faults);
    if (isCheaperWhole() && (await readWhole())) return heads;

    let { uids } = answer;
    const isUncovered = answer.faults.length > 0 && !progress.wasScanned;
    if (isUncovered) {
      const scanned = await scanInstead(stage, folder, this.folders, answer.faults);
      keep(scanned.heads);
      Object.assign(progress, { wasScanned: true, isDone: scanned.isWhole });
      if (scanned.isWhole) return heads;
    }
    if (subject && (round.isAhead || isUncovered)) {
      const alike = await ask(stage, folder, [{ kind: 'text', field: 'subject', text: subject }], faults, Infinity);
      uids = [...uids, ...likelyNewest(folder.account.server, alike.uids, THREAD_MESSAGES)];
    }
    keep(
      await readHeads(
        stage,
        folder,
        [...new Set(uids)].filter((uid) => !progress.seen.has(uid)),
        LINKS,
      ),
    );
    return heads;
  }
}

/** The message with this Message-ID in the first folder that has one. */
export async function findByMessageId(
  stage: Stage,
  folders: Folder[],
  id: string,
  request: HeadRequest,
): Promise<Head | undefined> {
  const faults = await searchFaults(stage, folders);
  const isIt = ({ headers }: Head): boolean => headers.messageIds('message-id')[0] === id;
  const lookIn = async (folder: Folder): Promise<Head | undefined> => {
    const answer = await ask(stage, folder, [{ kind: 'link', header: 'message-id', id }], faults);
    const isLikely = !answer.faults.length && answer.uids.length <= LIKELY_HITS;
    const heads = answer.faults.length
      ? (await scanInstead(stage, folder, folders, answer.faults)).heads
      : await readHeads(stage, folder, answer.uids, isLikely ? request : LINKS);
    const [head] = readable(stage, heads, false)
      .filter(isIt)
      .sort((a, b) => b.uid - a.uid);
    return head && !isLikely ? (await readHeads(stage, folder, [head.uid], request))[0] : head;
  };
  // Most are found in these, which spares the server a search of all the others.
  const usual = folders.filter(({ mailbox }) => /^(inbox|sent|all)$/.test(mailbox.role ?? ''));
  const results: (Head | undefined)[] = [];
  for (const some of [usual, folders.filter((folder) => !usual.includes(folder))]) {
    if (!results.some(Boolean)) results.push(...(await stage.gaps.each(some, 'searched', lookIn)));
  }
  stage.gaps.assertAny(results);
  return results.find(Boolean);
}

/** What the server finds. With `faults`, that need not be all. */
async function ask(
  stage: Stage,
  folder: Folder,
  filters: Filter[],
  known: Faults,
  most = THREAD_MESSAGES * 2,
): Promise<{ uids: number[]; faults: Fault[] }> {
  const channel = await stage.into(folder);
  const faults: Fault[] = [];
  const searches = filters.map(async (filter) => {
    const plan = narrow(filter, channel.server, known);
    const criteria = [...plan.sure, ...plan.loose.map(({ criterion }) => criterion)];
    const uids = criteria.length ? await orRefusal(searchUids(channel, criteria)) : [];
    faults.push(...plan.faults, ...(uids instanceof Refusal ? ['refused' as const] : []));
    return uids instanceof Refusal ? [] : uids;
  });
  const uids = [...new Set((await Promise.all(searches)).flat())];
  await stage.open(folder);
  if (uids.length <= most) return { uids, faults };
  throw new UserError(
    `The server gave ${uids.length} matches, too many to be one conversation. Use search_messages with a date range.`,
  );
}

async function scanInstead(stage: Stage, folder: Folder, folders: Folder[], faults: Fault[]): ReturnType<typeof scan> {
  const count = scanShare(folder, folders, LINK_SCAN_MESSAGES);
  const scanned = await scan(stage, folder, LINKS, count);
  if (!scanned.isWhole)
    stage.gaps.note(folder, `${whatServerDoes(faults)}, so only the newest ${count} messages of $ were all checked.`);
  return scanned;
}
