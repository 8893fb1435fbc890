import { assertSearchWorks, type Criterion, searchUids } from '../../imap/commands/search.ts';
import { UserError } from '../../support/errors.ts';
import { THREAD_MESSAGES } from '../../support/limits.ts';
import type { Folder, Head, HeadRequest } from '../folder.ts';

/** The headers that tie messages together and tell copies apart. */
export const LINKS: HeadRequest = {
  arrival: true,
  headerFields: ['message-id', 'in-reply-to', 'references', 'from', 'subject', 'date'],
};

/** The same for two copies of a message. A Message-ID alone is not enough: some senders use one for all their mail. */
export function identityOf({ headers, size, arrival }: Head): string {
  const [messageId] = headers.messageIds('message-id');
  // A mailing list tags the subject of its copy.
  const subject = headers.text('subject').replace(/\[[^\][]*\]|\s/g, '');
  return JSON.stringify([messageId ?? [headers.raw('from'), size, arrival], headers.raw('date').trim(), subject]);
}

/** The messages that a search on their linking headers gives. The caller checks each, since servers match loosely. */
export async function linkedHeads(
  folder: Folder,
  criteria: Criterion[],
  request: HeadRequest,
  known: { has(uid: number): boolean } = new Set(),
): Promise<Head[]> {
  if (folder.exists === 0) return [];
  const uids = await searchUids(folder.session, criteria);
  if (!uids.length) await assertSearchWorks(folder.session);
  if (uids.length > THREAD_MESSAGES * 2) {
    throw new UserError(
      `The server gave ${uids.length} matches, too many to be one conversation. Use search_messages with a date range.`,
    );
  }
  return folder.heads(
    uids.filter((uid) => !known.has(uid)),
    request,
  );
}
