import { countMessages } from '../../imap/commands/list.ts';
import { assertSearchWorks, searchUids } from '../../imap/commands/search.ts';
import { firstIndexWhere } from '../../mailstore/bisect.ts';
import type { Folder, Head, HeadRequest } from '../../mailstore/folder.ts';
import { UserError } from '../../support/errors.ts';
import { SCAN_MESSAGES } from '../../support/limits.ts';
import type { Call } from '../call.ts';
import { assertBelongs, headWithMessageId, notFound } from '../read/locate.ts';
import { formatCursor, parseCursor, parseId } from '../results/ids.ts';
import { roomBeside, rowsWithin } from '../results/paging.ts';
import { loadPreviews, summaryRequest } from '../results/previews.ts';
import { type Summary, summarize } from '../results/summary.ts';

interface ListRequest {
  mailbox?: string;
  limit: number;
  cursor?: string;
  unread?: boolean;
  newer_than?: string;
  preview_chars: number;
}

interface MessageList {
  mailbox: string;
  total?: number;
  messages: Summary[];
  next_cursor?: string;
}

/** A message that an earlier page ended on. The UID is what counts; the position is only a good guess. */
type Mark = Pick<Head, 'uid' | 'position'>;

interface Range {
  /** The first position that can be listed. */
  first: number;
  below: Mark | undefined;
  limit: number;
  request: HeadRequest;
}

interface Page {
  heads: Head[];
  total: number | undefined;
  /** Where the next page starts, if there is one. */
  last: Mark | undefined;
}

export function listMessages(call: Call, request: ListRequest): Promise<MessageList> {
  const view = call.view();
  const { limit, cursor, unread, newer_than, preview_chars } = request;
  return view.openNamed(request.mailbox ?? 'INBOX', { signal: call.signal }, async (folder) => {
    const scope = ['messages', folder.check, unread, newer_than];
    const [uid, position = 0] = cursor === undefined ? [] : parseCursor(scope, cursor);
    const range = {
      first: newer_than === undefined ? 1 : (await countUpTo(folder, await uidOf(folder, newer_than))) + 1,
      below: uid === undefined ? undefined : { uid, position },
      limit,
      request: summaryRequest(preview_chars),
    };
    const page = await (unread === undefined ? newestPage(folder, range) : pageByFlag(folder, range, unread));
    const heads = page.heads.sort((a, b) => b.uid - a.uid);
    const previews = await loadPreviews(folder, heads, preview_chars);
    const fields = { mailbox: folder.mailbox.name, total: folder.filtersMessages ? undefined : page.total };
    const rows = heads.map((head) => summarize(head, view, previews.get(head)));
    const messages = rowsWithin(rows, roomBeside({ ...fields, messages: [] }));
    const last = messages.length < rows.length ? heads[messages.length - 1] : page.last;
    return { ...fields, messages, next_cursor: last && formatCursor(scope, [last.uid, last.position]) };
  });
}

async function uidOf(folder: Folder, id: string): Promise<number> {
  const reference = parseId(id);
  if ('uid' in reference) {
    assertBelongs(id, reference.check, folder);
    return reference.uid;
  }
  const head = await headWithMessageId(folder, reference.messageId);
  if (!head) throw notFound(id, folder);
  return head.uid;
}

/** How many messages have a UID of at most this one, which need not exist any more. */
function countUpTo(folder: Folder, uid: number): Promise<number> {
  return firstIndexWhere(folder.exists, async (indexes) => {
    const uids = await folder.uidsAt(indexes.map((index) => index + 1).filter((position) => position <= folder.exists));
    return new Map([...uids].map(([position, found]) => [position - 1, found > uid]));
  });
}

/** Counts back from the end of the mailbox, so that its size does not matter. */
async function newestPage(folder: Folder, { first, below, limit, request }: Range): Promise<Page> {
  const total = Math.max(0, folder.exists - first + 1);
  const heads: Head[] = [];
  let mark = below;
  // More than one turn is needed only where messages are hidden, or vanish meanwhile.
  for (let scanned = 0; heads.length < limit && scanned < SCAN_MESSAGES; scanned += limit) {
    const ceiling = mark?.uid ?? Number.POSITIVE_INFINITY;
    const read = (last: number, count: number): ReturnType<Folder['headsAt']> =>
      folder.headsAt(Math.max(first, last - count + 1), last, request);
    const count = limit - heads.length;
    // Reading the marked message again proves that nothing below it has shifted.
    let batch = await read(Math.min(mark?.position ?? folder.exists, folder.exists), mark ? count + 1 : count);
    if (mark && !batch.numbers.some(({ uid }) => uid === ceiling))
      batch = await read(await countUpTo(folder, ceiling - 1), count);
    const fresh = batch.numbers.filter(({ uid }) => uid < ceiling).sort((a, b) => b.uid - a.uid);
    heads.push(...batch.heads.filter(({ uid }) => uid < ceiling));
    if (!fresh.length && (mark ? await countUpTo(folder, ceiling - 1) : folder.exists) < first)
      return { heads, total, last: undefined };
    mark = fresh.at(-1) ?? mark;
    if (mark && mark.position <= first) return { heads, total, last: undefined };
  }
  if (!mark) throw new UserError('The mailbox is changing too fast to be read. Try again.');
  return { heads, total, last: mark };
}

/** Searches ever wider windows from the end, so that a mailbox full of unread mail does not send every UID. */
async function pageByFlag(folder: Folder, { first, below, limit, request }: Range, unread: boolean): Promise<Page> {
  const { session, exists } = folder;
  const isSmall = exists <= SCAN_MESSAGES || first > 1;
  const counts = isSmall ? undefined : await countMessages(session, folder.mailbox.path);
  const found = new Set<number>();
  const older = (): number[] => [...found].filter((uid) => !below || uid < below.uid).sort((a, b) => b - a);
  let last = isSmall ? exists : Math.min(below?.position ?? exists, exists);
  for (let width = isSmall ? exists : 500; last >= first && older().length <= limit; width *= 4) {
    const positions = { first: Math.max(first, last - width + 1), last };
    for (const uid of await searchUids(session, [{ positions }, { flag: unread ? 'UNSEEN' : 'SEEN' }])) found.add(uid);
    last = Math.min(positions.first - 1, folder.exists);
  }
  if (!found.size && exists) await assertSearchWorks(session);
  const uids = older();
  const fetched = await folder.heads(uids.slice(0, limit), request);
  // A server may ignore the criteria, and a flag may change meanwhile.
  const heads = fetched.filter(({ flags }) => flags.includes('seen') !== unread);
  const total = counts ? (unread ? counts.unread : counts.messages - counts.unread) : found.size;
  const uid = uids.length > limit ? uids[limit - 1] : undefined;
  const position = fetched.find((head) => head.uid === uid)?.position ?? exists;
  return {
    heads,
    total: heads.length === fetched.length ? total : undefined,
    last: uid ? { uid, position } : undefined,
  };
}
