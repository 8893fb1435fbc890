// Ids and cursors. Both carry a check of where they belong, so that a misplaced one is an error and never other mail.
import { createHash } from 'node:crypto';
import * as z from 'zod';
import { UserError } from '../../support/errors.ts';
import { quoted } from '../../support/text.ts';

const MAX_UID = 2 ** 32 - 1;

export type Reference = { uid: number; check?: string } | { messageId: string };

export function hashOf(...values: unknown[]): number {
  return createHash('sha256').update(JSON.stringify(values)).digest().readUInt32BE();
}

/** Six digits, which cost a model fewer tokens than letters would. */
export function checkOf(...values: unknown[]): string {
  return String(100_000 + (hashOf(...values) % 900_000));
}

/**
 * `check` is the mailbox's. The last three digits are the message's own, because a server may go on answering an open
 * session from a mailbox that has been rebuilt under it.
 */
export function formatId(uid: number, check: string, ...traits: unknown[]): string {
  return `${uid}-${check}${checkOf(...traits).slice(3)}`;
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

export function staleCursor(): UserError {
  return new UserError(
    'This cursor is from other arguments, or the mailbox has been rebuilt since. Send it with the same arguments as the call that gave it, or start again without a cursor.',
  );
}
