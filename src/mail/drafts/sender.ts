// The name and address that the user writes under. An account stores only a login, so the rest is taken from their mail.
import { fullAddressOf } from '../../accounts/discovery/known-providers.ts';
import type { Address } from '../../content/mime/addresses.ts';
import type { MailAccount } from '../../mailstore/mail-account.ts';
import { currentListing } from '../../mailstore/mailboxes/listing.ts';
import { type Head, SUMMARY } from '../../mailstore/messages/heads.ts';
import { scan } from '../../mailstore/messages/scan.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { UserError } from '../../support/errors.ts';
import { READING_SHARE } from '../../support/limits.ts';
import { isAddress, keyOf, type Sender } from './recipients.ts';

const SENT_MESSAGES = 20;

export async function senderFor(stage: Stage, account: MailAccount, original: Head | undefined): Promise<Sender> {
  const { username, host } = account.stored;
  const used = await recentSenders(stage, account);
  const known = fullAddressOf(account.stored);
  const addressed = ['to', 'cc', 'delivered-to'].flatMap((name) => original?.headers.addresses(name) ?? []);
  const isLogin = ({ address }: Address): boolean => address.toLowerCase().startsWith(`${username.toLowerCase()}@`);
  const found = known
    ? (used.find(({ address }) => account.isOwnAddress(address)) ?? { name: '', address: known })
    : (used.find(isLogin) ?? used[0] ?? addressed.find(isLogin));
  const from = found ?? { name: '', address: `${username}@${host.replace(/^(imap|mail)\.(?=.*\.)/, '')}` };
  const untagged = (one: Address): string => keyOf(one).replace(/\+[^@]*@/, '@');
  const own = new Set(
    [from, ...used, ...(original?.headers.addresses('delivered-to').slice(0, 1) ?? [])].map(untagged),
  );
  return { from, isGuessed: !found, isOwn: (one) => own.has(untagged(one)) || account.isOwnAddress(one.address) };
}

/** Newest first. A draft can do without them. */
async function recentSenders(whole: Stage, account: MailAccount): Promise<Address[]> {
  const stage = whole.until(READING_SHARE).aside();
  try {
    const listing = await currentListing(stage, account);
    const sent = listing.mailboxes.find(({ role, selectable }) => role === 'sent' && selectable);
    const request = { headerFields: [...SUMMARY.headerFields, 'resent-from'] };
    const { heads = [] } = sent ? await scan(stage, listing.folderOf(sent), request, SENT_MESSAGES) : {};
    // Mail that was redirected keeps its author's From.
    const written = heads.filter(({ headers }) => !headers.raw('resent-from'));
    return written.sort((a, b) => b.uid - a.uid).flatMap(({ headers }) => headers.addresses('from').filter(isAddress));
  } catch (error) {
    whole.signal.throwIfAborted();
    if (error instanceof UserError) return [];
    throw error;
  }
}
