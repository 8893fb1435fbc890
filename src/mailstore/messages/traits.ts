import { parseDate } from '../../content/text/dates.ts';
import type { Head } from './heads.ts';

/** The Date header, or where it names no real moment, the time of arrival. */
export function timeOf({ headers, arrival }: Head): number {
  return parseDate(headers.text('date'))?.getTime() ?? arrival;
}

export function isFromUser({ folder: { mailbox, account }, labels, headers }: Head): boolean {
  if (mailbox.role === 'sent' || mailbox.role === 'drafts' || labels?.includes('\\Sent')) return true;
  return headers.addresses('from').some(({ address }) => account.isOwnAddress(address));
}

export function isDraft({ flags, folder, labels }: Head): boolean {
  return flags.includes('draft') || folder.mailbox.role === 'drafts' || !!labels?.includes('\\Draft');
}

export interface Links {
  ownId: string | undefined;
  parentId: string | undefined;
  /** Its own Message-ID and those it refers to. */
  ids: string[];
  /** Outlook's key of its conversation, and whether it is a reply that has no other link. */
  threadIndex: { key: string; isOnlyLink: boolean } | undefined;
}

/** Each reply adds five bytes to the 22 that a conversation starts with. */
const THREAD_KEY_BYTES = 22;

export function linksOf({ headers }: Head): Links {
  // Broken senders write the same stand-in for every missing id.
  const idsOf = (name: string): string[] =>
    headers.messageIds(name).filter((id) => !/^(null|nil|undefined)$/i.test(id));
  // Old mail programs put the parent's sender before its id.
  const answered = idsOf('in-reply-to').slice(/^\s*</.test(headers.text('in-reply-to')) ? 0 : -1);
  const [own, references] = [idsOf('message-id'), idsOf('references')];
  const [parentId, index] = [answered[0] ?? references.at(-1), Buffer.from(headers.text('thread-index'), 'base64')];
  const threadIndex = {
    key: index.toString('hex', 0, THREAD_KEY_BYTES),
    isOnlyLink: !parentId && index.length > THREAD_KEY_BYTES,
  };
  return {
    ownId: own[0],
    parentId,
    ids: [...new Set([...own, ...answered, ...references])],
    threadIndex: index.length < THREAD_KEY_BYTES ? undefined : threadIndex,
  };
}
