import { formatDate, parseDate } from '../../content/text/dates.ts';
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

/** The Date header, or where it names no real moment, the time of arrival. */
export function timeOf({ headers, arrival }: Head): number {
  return parseDate(headers.raw('date'))?.getTime() ?? arrival;
}

export function dateOf(head: Head): string | undefined {
  const time = timeOf(head);
  return time ? formatDate(new Date(time)) : undefined;
}

export function isFromUser({ folder: { mailbox, account }, labels, headers }: Head): boolean {
  if (mailbox.role === 'sent' || mailbox.role === 'drafts' || labels?.includes('\\Sent')) return true;
  return headers.addresses('from').some(({ address }) => account.isOwnAddress(address));
}

export function labelsOf({ labels }: Head): string[] | undefined {
  return labels?.length ? labels.slice(0, 20).map((label) => shorten(label, 60)) : undefined;
}

export function summarize(head: Head, preview?: string): Summary {
  const header = (name: string): string | undefined =>
    shorten(head.headers.text(name), SUMMARY_FIELD_CHARS) || undefined;
  const has = (flag: string): true | undefined => head.flags.includes(flag) || undefined;
  return {
    id: idOf(head),
    uid: head.uid,
    date: dateOf(head),
    from: header('from'),
    to: isFromUser(head) ? (header('to') ?? header('cc') ?? header('bcc')) : undefined,
    subject: header('subject'),
    preview: preview || undefined,
    unread: !has('seen') || undefined,
    flagged: has('flagged'),
    answered: has('answered'),
    draft: has('draft') ?? (head.folder.mailbox.role === 'drafts' || undefined),
    deleted: has('deleted'),
    attachments: attachmentCount(head) || undefined,
    labels: labelsOf(head),
  };
}
