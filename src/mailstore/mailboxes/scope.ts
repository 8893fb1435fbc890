import { quoted } from '../../support/text.ts';
import type { Place, Survey } from '../gaps.ts';
import type { AccountView, Listing } from '../mail-account.ts';
import { mailboxesToSearch } from './names.ts';

/** Where to look when no mailbox is named. It lists afresh, so that a new mailbox is not missed. */
export async function everywhere(
  view: AccountView,
  survey: Survey,
  signal: AbortSignal,
  withDiscarded: boolean,
  fresh?: Listing,
): Promise<Place[]> {
  const { mailboxes, isGmail } = fresh ?? (await view.list(signal));
  if (isGmail && !mailboxes.some(({ role }) => role === 'all')) {
    survey.note(
      `the account ${quoted(view.account.name)}`,
      "Gmail's All Mail is not shown for $, so archived mail without a label was not searched. It is switched on in Gmail under Settings > Labels.",
    );
  }
  return mailboxesToSearch(mailboxes, isGmail, withDiscarded).map((mailbox) => ({ view, mailbox }));
}
