import type { Folder } from '../../mailstore/folder.ts';
import { inFolderNamed } from '../../mailstore/mailboxes/listing.ts';
import { readable } from '../../mailstore/messages/heads.ts';
import { markOf, readPage } from '../../mailstore/messages/page.ts';
import { LINKS } from '../../mailstore/search/linked.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { quoted } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { assertBelongs, withMessageId } from '../read/locate.ts';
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
  incomplete?: string[];
  note?: string;
}

export function listMessages(call: Call, request: ListRequest): Promise<MessageList> {
  const [{ stage }, { limit, cursor, unread, newer_than, preview_chars }] = [call, request];
  return inFolderNamed(stage, call.account(), request.mailbox ?? 'INBOX', async (folder, alike) => {
    await stage.open(folder);
    const scope = ['messages', folder.check, unread, newer_than];
    const [uid, place = 0] = cursor === undefined ? [] : parseCursor(scope, cursor);
    const page = await readPage(stage, folder, {
      limit,
      unread,
      newerThan: newer_than === undefined ? undefined : await uidOf(stage, folder, newer_than),
      below: uid === undefined ? undefined : { uid, place },
      request: summaryRequest(preview_chars),
    });
    const heads = readable(stage, page.heads);
    const previews = await loadPreviews(stage, heads, preview_chars, roomBeside({}));
    const others = alike.slice(0, 5).map(({ name }) => quoted(name));
    const start = { mailbox: folder.mailbox.name, total: page.total };
    const end = {
      incomplete: stage.gaps.sentences(),
      note: others.length
        ? `This role also belongs to ${others.join(', ')}. A search of it covers them all.`
        : undefined,
    };
    const rows = heads.map((head) => summarize(head, previews.get(head)));
    const messages = rowsWithin(rows, roomBeside({ ...start, messages: [], ...end }));
    const cutAt = messages.length < rows.length ? heads[messages.length - 1] : undefined;
    const last = cutAt ? markOf(cutAt) : page.last;
    return { ...start, messages, next_cursor: last && formatCursor(scope, [last.uid, last.place]), ...end };
  });
}

async function uidOf(stage: Stage, folder: Folder, id: string): Promise<number> {
  const reference = parseId(id);
  if ('messageId' in reference)
    return (await withMessageId(stage, [folder], reference.messageId, LINKS, folder.mailbox.name)).uid;
  assertBelongs(id, reference.check, folder);
  return reference.uid;
}
