// Finds messages by the headers that tie them together. What it gives are candidates, since servers match loosely.
import { orRefusal, Refusal } from '../../imap/failures.ts';
import { groupBy } from '../../support/collections.ts';
import { UserError } from '../../support/errors.ts';
import { LINK_SCAN_MESSAGES, THREAD_MESSAGES } from '../../support/limits.ts';
import type { Folder } from '../folder.ts';
import { type Head, type HeadRequest, readable, readHeads } from '../messages/heads.ts';
import { identityOf } from '../messages/identity.ts';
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
export const LINKS: HeadRequest = { headerFields: [...LINK_HEADERS, 'thread-index', 'from', 'subject', 'date'] };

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

/** The newest `most` messages with a subject. Where the server cannot search for links, more are taken. */
interface Alike {
  subject: string;
  most: number;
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

  /** The messages that may match any of `filters`. Those that are `alike` come along. */
  async next(filters: Filter[], alike?: Alike): Promise<Head[]> {
    this.faults ??= await searchFaults(this.stage, this.folders);
    const { faults } = this;
    const open = this.folders.filter((folder) => !this.progress.get(folder)?.isDone);
    const found = await this.stage.gaps.each(open, 'searched', async (folder) => {
      const progress = this.progress.get(folder) as Progress;
      try {
        return await this.explore(folder, progress, { filters, faults, alike });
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
    round: { filters: Filter[]; faults: Faults; alike: Alike | undefined },
  ): Promise<Head[]> {
    const { stage } = this;
    const { filters, faults, alike } = round;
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
    const withSubject = async (most = 0): Promise<number[]> => {
      if (!alike || !most) return [];
      const { uids } = await ask(
        stage,
        folder,
        [{ kind: 'text', field: 'subject', text: alike.subject }],
        faults,
        Infinity,
      );
      return likelyNewest(folder.account.server, uids, most);
    };
    const [answer, likely] = await Promise.all([ask(stage, folder, filters, faults), withSubject(alike?.most)]);
    if (isCheaperWhole() && (await readWhole())) return heads;

    const uids = [...answer.uids, ...likely];
    const isUncovered = answer.faults.length > 0 && !progress.wasScanned;
    if (isUncovered) {
      const scanned = await scanInstead(stage, folder, this.folders, answer.faults);
      keep(scanned.heads);
      Object.assign(progress, { wasScanned: true, isDone: scanned.isWhole });
      if (scanned.isWhole) return heads;
      uids.push(...(await withSubject(THREAD_MESSAGES)));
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

/** The messages with this Message-ID, each once, those of the first folder first. Only the first is read as `request`. */
export async function findByMessageId(
  stage: Stage,
  folders: Folder[],
  id: string,
  request: HeadRequest,
): Promise<Head[]> {
  const faults = await searchFaults(stage, folders);
  const isIt = ({ headers }: Head): boolean => headers.messageIds('message-id')[0] === id;
  const readAsAsked = new Set<Head>();
  const lookIn = async (folder: Folder): Promise<Head[]> => {
    const answer = await ask(stage, folder, [{ kind: 'link', header: 'message-id', id }], faults);
    const isLikely = !answer.faults.length && answer.uids.length <= LIKELY_HITS;
    const heads = answer.faults.length
      ? (await scanInstead(stage, folder, folders, answer.faults)).heads
      : await readHeads(stage, folder, answer.uids, isLikely ? request : LINKS);
    for (const head of isLikely ? heads : []) readAsAsked.add(head);
    return readable(stage, heads, false)
      .filter(isIt)
      .sort((a, b) => b.uid - a.uid);
  };
  const isUsual = ({ mailbox }: Folder): number => Number(/^(inbox|sent|all)$/.test(mailbox.role ?? ''));
  const results = await stage.gaps.each(
    folders.toSorted((a, b) => isUsual(b) - isUsual(a)),
    'searched',
    lookIn,
  );
  stage.gaps.assertAny(results);
  const [first, ...others] = [...groupBy(results.flat(), identityOf).values()].flatMap(([head]) => head ?? []);
  if (!first) return [];
  return [
    ...(readAsAsked.has(first) ? [first] : await readHeads(stage, first.folder, [first.uid], request)),
    ...others,
  ];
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
    const plan = narrow(filter, { account: folder.account, faults: known });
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
