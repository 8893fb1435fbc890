import type { Role } from '../../imap/commands/list.ts';
import { Survey } from '../../mailstore/gaps.ts';
import { inUsualOrder } from '../../mailstore/mailboxes/names.ts';
import { READING_SHARE } from '../../support/limits.ts';
import type { Call } from '../call.ts';
import { formatCursor, hashOf, parseCursor, staleCursor } from '../results/ids.ts';
import { roomBeside, rowsWithin } from '../results/paging.ts';

interface MailboxList {
  mailboxes: { name: string; role?: Role; messages?: number; unread?: number }[];
  next_cursor?: string;
  incomplete?: string[];
}

export async function listMailboxes(call: Call, { cursor }: { cursor?: string }): Promise<MailboxList> {
  const view = call.view();
  const scope = ['mailboxes', view.account.name];
  const [lastShown] = cursor === undefined ? [] : parseCursor(scope, cursor);
  const all = inUsualOrder((await view.list(call.signal, true)).mailboxes.filter(({ selectable }) => selectable));
  const start = all.findIndex(({ path }) => hashOf(path) === lastShown) + 1;
  if (lastShown !== undefined && start === 0) throw staleCursor();

  // Sized before counting, since without LIST-STATUS each count is a round trip.
  const widest = all
    .slice(start)
    .map(({ name, role, counts }) => ({ name, role, messages: 9_999_999, unread: 999_999, ...counts }));
  const page = all.slice(start, start + rowsWithin(widest, roomBeside({ mailboxes: [] })).length);
  const [survey, signal] = [new Survey(call), call.until(READING_SHARE)];
  const uncounted = page.filter(({ counts }) => !counts).map((mailbox) => ({ view, mailbox }));
  await survey.visit(uncounted, 'counted', async ({ mailbox }) => {
    mailbox.counts = await view.count(mailbox, signal);
  });

  const incomplete = survey.incomplete();
  const rows = page.map(({ name, role, counts }) => ({ name, role, ...counts }));
  const mailboxes = rowsWithin(rows, roomBeside({ mailboxes: [], incomplete }));
  const end = start + mailboxes.length;
  return {
    mailboxes,
    next_cursor: end < all.length ? formatCursor(scope, [hashOf(all[end - 1]?.path)]) : undefined,
    incomplete,
  };
}
