import type { Head } from './heads.ts';

/** The same for two copies of a message. A Message-ID alone is not enough: some senders use one for all their mail. */
export function identityOf({ headers, size, arrival, isUnreadable, uid }: Head): string {
  if (isUnreadable) return JSON.stringify([arrival || uid]);
  const [messageId] = headers.messageIds('message-id');
  // A mailing list tags the subject of its copy.
  const subject = headers.text('subject').replace(/\[[^\][]*\]|\s/g, '');
  return JSON.stringify([messageId ?? [headers.raw('from'), size, arrival], headers.raw('date').trim(), subject]);
}
