import { formatAddresses } from '../../content/mime/addresses.ts';
import { formatDate, parseDate } from '../../content/text/dates.ts';
import { authorOf } from '../../content/trust/author.ts';
import type { Head } from '../../mailstore/messages/heads.ts';
import { attachmentCount } from '../../mailstore/messages/paper-clips.ts';
import { SUMMARY_FIELD_CHARS } from '../../support/limits.ts';
import { shorten } from '../../support/text.ts';
import { idOf } from './ids.ts';

export interface Summary {
  id: string;
  uid: number;
  date?: string;
  from?: string;
  author?: string;
  to?: string;
  subject?: string;
  preview?: string;
  unread?: true;
  flagged?: true;
  answered?: true;
  draft?: true;
  deleted?: true;
  attachments?: number;
  labels?: string[];
}

const LABELS_SHOWN = 20;

/** The Date header, or where it names no real moment, the time of arrival. */
export function timeOf({ headers, arrival }: Head): number {
  return parseDate(headers.text('date'))?.getTime() ?? arrival;
}

export function dateOf(head: Head): string | undefined {
  const time = timeOf(head);
  return time ? formatDate(new Date(time)) : undefined;
}

export function isFromUser({ folder: { mailbox, account }, labels, headers }: Head): boolean {
  if (mailbox.role === 'sent' || mailbox.role === 'drafts' || labels?.includes('\\Sent')) return true;
  return headers.addresses('from').some(({ address }) => account.isOwnAddress(address));
}

export function isDraft({ flags, folder }: Head): boolean {
  return flags.includes('draft') || folder.mailbox.role === 'drafts';
}

export function labelsOf({ labels = [] }: Head): string[] | undefined {
  const shown = labels.slice(0, LABELS_SHOWN).map((label) => shorten(label, 60));
  if (labels.length > shown.length) shown.push(`and ${labels.length - shown.length} more`);
  return shown.length ? shown : undefined;
}

export function summarize(head: Head, preview?: string): Summary {
  const header = (name: string): string | undefined =>
    shorten(head.headers.text(name), SUMMARY_FIELD_CHARS) || undefined;
  const author = authorOf(head.headers);
  const has = (flag: string): true | undefined => head.flags.includes(flag) || undefined;
  return {
    id: idOf(head),
    uid: head.uid,
    date: dateOf(head),
    from: header('from'),
    author: author && shorten(formatAddresses([author]), SUMMARY_FIELD_CHARS),
    to: isFromUser(head) ? (header('to') ?? header('cc') ?? header('bcc')) : undefined,
    subject: header('subject'),
    preview: preview || undefined,
    unread: !has('seen') || undefined,
    flagged: has('flagged'),
    answered: has('answered'),
    draft: isDraft(head) || undefined,
    deleted: has('deleted'),
    attachments: attachmentCount(head) || undefined,
    labels: labelsOf(head),
  };
}
