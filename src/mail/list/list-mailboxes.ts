import { countsOf } from '../../mailstore/mailboxes/counts.ts';
import { listAfresh } from '../../mailstore/mailboxes/listing.ts';
import type { Role } from '../../mailstore/mailboxes/mailbox.ts';
import { hashOf } from '../../support/checksum.ts';
import { staleCursor } from '../../support/errors.ts';
import { READING_SHARE } from '../../support/limits.ts';
import type { Call } from '../call.ts';
import { formatCursor, parseCursor } from '../results/ids.ts';
import { roomBeside, rowsWithin } from '../results/paging.ts';

interface MailboxList {
  mailboxes: { name: string; role?: Role; messages?: number; unread?: number }[];
  next_cursor?: string;
  incomplete?: string[];
}

export async function listMailboxes(call: Call, { cursor }: { cursor?: string }): Promise<MailboxList> {
  const [account, { stage }] = [call.account(), call];
  const scope = ['mailboxes', account.name];
  const [lastShown] = cursor === undefined ? [] : parseCursor(scope, cursor);
  const listing = await listAfresh(stage, account, true);
  listing.noteUnreadable(stage);
  const all = listing.mailboxes.filter(({ selectable }) => selectable);
  const start = all.findIndex(({ path }) => hashOf(path) === lastShown) + 1;
  if (lastShown !== undefined && start === 0) throw staleCursor();

  // Sized before counting, since on some servers each count is a round trip.
  const widest = all
    .slice(start)
    .map(({ name, role, counts }) => ({ name, role, messages: 9_999_999, unread: 999_999, ...counts }));
  const page = all.slice(start, start + rowsWithin(widest, roomBeside({ mailboxes: [] })).length);
  const counts = await countsOf(stage.until(READING_SHARE), account, page);

  const incomplete = stage.gaps.sentences();
  const rows = page.map((mailbox) => ({ name: mailbox.name, role: mailbox.role, ...counts.get(mailbox) }));
  const mailboxes = rowsWithin(rows, roomBeside({ mailboxes: [], incomplete }));
  const end = start + mailboxes.length;
  return {
    mailboxes,
    next_cursor: end < all.length ? formatCursor(scope, [hashOf(all[end - 1]?.path)]) : undefined,
    incomplete,
  };
}
