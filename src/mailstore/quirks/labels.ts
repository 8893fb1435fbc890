// Gmail (X-GM-EXT-1) keeps each message once, and shows it in a mailbox for each of its labels. All Mail holds all but
// spam and trash, so it is searched in place of the labels. It also has a query language of its own.
import type { Server } from '../../imap/server.ts';
import type { Mailbox } from '../mailboxes/mailbox.ts';

/** Gmail's names for the labels of its own mailboxes, by their LIST flag. */
const SYSTEM_LABELS = new Map(
  Object.entries({ sent: '\\sent', drafts: '\\draft', flagged: '\\starred', important: '\\important' }),
);

export const ALL_MAIL_NOT_SHOWN =
  "Gmail's All Mail is not shown for $, so archived mail without a label was not searched. It is switched on in Gmail under Settings > Labels.";

export function hasLabels(server: Server): boolean {
  return server.has('X-GM-EXT-1');
}

/** The label, in lower case, that the messages of one of Gmail's own mailboxes carry. */
export function systemLabelOf({ role, flags }: Mailbox): string | undefined {
  return role === 'inbox' ? '\\inbox' : flags.map((flag) => SYSTEM_LABELS.get(flag)).find(Boolean);
}

/** Gmail shows a label of the user's own on a whole conversation, though later replies do not carry it. */
export function coversConversations(mailbox: Mailbox): boolean {
  return !systemLabelOf(mailbox) && !mailbox.flags.some((flag) => /^(all|junk|trash)$/.test(flag));
}
