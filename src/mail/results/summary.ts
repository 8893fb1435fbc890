import { formatAddresses } from '../../content/mime/addresses.ts';
import { formatDate } from '../../content/text/dates.ts';
import { authorOf } from '../../content/trust/author.ts';
import { isBulk } from '../../content/trust/bulk.ts';
import type { Head } from '../../mailstore/messages/heads.ts';
import { attachedNames } from '../../mailstore/messages/paper-clips.ts';
import { isDraft, isFromUser, timeOf } from '../../mailstore/messages/traits.ts';
import { SUMMARY_FIELD_CHARS } from '../../support/limits.ts';
import { scaledToResult } from '../../support/settings.ts';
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
  files?: string[];
  bulk?: true;
  size_bytes?: number;
  labels?: string[];
}

const [LABELS_SHOWN, FILES_SHOWN, NAME_CHARS] = [20, 10, 100];
/** Below this, a size is not worth its tokens. */
const LARGE_BYTES = 1_000_000;

export function dateOf(head: Head): string | undefined {
  const time = timeOf(head);
  return time ? formatDate(new Date(time)) : undefined;
}

export function labelsOf({ labels = [] }: Head): string[] | undefined {
  return firstFew(labels, LABELS_SHOWN);
}

function firstFew(names: string[], most: number): string[] | undefined {
  const shown = names.slice(0, scaledToResult(most)).map((name) => shorten(name, NAME_CHARS));
  if (names.length > shown.length) shown.push(`and ${names.length - shown.length} more`);
  return shown.length ? shown : undefined;
}

export function summarize(head: Head, preview?: string): Summary {
  const header = (name: string): string | undefined =>
    shorten(head.headers.text(name), scaledToResult(SUMMARY_FIELD_CHARS)) || undefined;
  const [author, files] = [authorOf(head.headers), attachedNames(head)];
  const has = (flag: string): true | undefined => head.flags.includes(flag) || undefined;
  return {
    id: idOf(head),
    uid: head.uid,
    date: dateOf(head),
    from: header('from'),
    author: author && shorten(formatAddresses([author]), scaledToResult(SUMMARY_FIELD_CHARS)),
    to: isFromUser(head) ? (header('to') ?? header('cc') ?? header('bcc')) : undefined,
    subject: header('subject'),
    preview: preview || undefined,
    unread: !has('seen') || undefined,
    flagged: has('flagged'),
    answered: has('answered'),
    draft: isDraft(head) || undefined,
    deleted: has('deleted'),
    attachments: files.length || undefined,
    files: firstFew(files.filter(Boolean), FILES_SHOWN),
    bulk: isBulk(head.headers) || undefined,
    size_bytes: head.size >= LARGE_BYTES ? head.size : undefined,
    labels: labelsOf(head),
  };
}
