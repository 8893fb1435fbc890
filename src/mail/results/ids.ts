// Ids and cursors. Both carry a check of where they belong, so that a misplaced one is an error and never other mail.
import * as z from 'zod';
import type { Head } from '../../mailstore/messages/heads.ts';
import { checkOf } from '../../support/checksum.ts';
import { staleCursor, UserError } from '../../support/errors.ts';
import { quoted } from '../../support/text.ts';

const MAX_UID = 2 ** 32 - 1;

export type Reference = { uid: number; check?: string } | { messageId: string };

/**
 * The mailbox's check, then three digits of the message's own, because a server may go on answering an open session
 * from a mailbox that has been rebuilt under it.
 */
export function idOf({ uid, folder, arrival, headers }: Head): string {
  return `${uid}-${folder.check}${checkOf(arrival, headers.messageIds('message-id')).slice(3)}`;
}

export function parseId(id: string): Reference {
  const [, uid, check] = /^(\d{1,10})(?:-(\d{6})\d{3})?$/.exec(id.trim()) ?? [];
  if (Number(uid) >= 1 && Number(uid) <= MAX_UID) return { uid: Number(uid), check };
  const [, bracketed, bare] = /^(?:<([^<>\s]+)>|([^<>\s]+@[^<>\s]+))$/.exec(id.trim()) ?? [];
  const messageId = bracketed ?? bare;
  if (messageId) return { messageId };
  const forTime = /^(\d{4}-\d\d(-\d\d|$)|\d+[hdwmy]$)/.test(id.trim())
    ? ' For a time, use search_messages with since.'
    : '';
  throw new UserError(
    `${quoted(id)} is not a message id. Use an id from list_messages or search_messages, a UID, or a Message-ID.${forTime}`,
  );
}

/** `scope` is whatever must be the same when the cursor comes back. */
export function formatCursor(scope: unknown, fields: number[]): string {
  return [...fields, checkOf(scope, fields)].join('_');
}

const cursorFields = z.array(z.int()).min(2);

export function parseCursor(scope: unknown, cursor: string): number[] {
  const fields = cursorFields.safeParse(cursor.trim().split('_').map(Number)).data?.slice(0, -1);
  if (fields && formatCursor(scope, fields) === cursor.trim()) return fields;
  throw staleCursor();
}
