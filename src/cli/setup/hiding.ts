import type { Account } from '../../accounts/account.ts';
import type { Mailbox } from '../../mailstore/mailboxes/mailbox.ts';
import { chooseMailboxes, NoSuchMailbox } from '../../mailstore/mailboxes/names.ts';
import { UserError } from '../../support/errors.ts';

/**
 * The mailboxes to hide: those named, or else those that the stored account hid, so that a new password uncovers
 * nothing. A misspelt name would hide nothing, and is an error.
 */
export function mailboxesToHide(
  named: string[] | undefined,
  mailboxes: Mailbox[],
  stored: Account | undefined,
): string[] {
  if (!named) return stored?.hiddenMailboxes ?? [];
  const hideable = mailboxes.map((mailbox) => ({ ...mailbox, selectable: true }));
  try {
    return [...new Set(named.flatMap((name) => chooseMailboxes(hideable, name)).map(({ name }) => name))];
  } catch (error) {
    throw error instanceof NoSuchMailbox ? new UserError(`${error.problem}.`) : error;
  }
}
