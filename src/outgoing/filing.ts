// Puts a copy of what was sent in Sent, or a draft in Drafts.
import type { Account } from '../accounts/account.ts';
import { providerOfSmtp } from '../accounts/discovery/known-providers.ts';
import type { AccountStore } from '../accounts/keyring/account-store.ts';
import type { ServerAddress } from '../accounts/server-address.ts';
import { MailAccount } from '../mailstore/mail-account.ts';
import { type Listing, listAfresh } from '../mailstore/mailboxes/listing.ts';
import { inUsualOrder, type Mailbox } from '../mailstore/mailboxes/mailbox.ts';
import { SURVEY } from '../mailstore/messages/heads.ts';
import { scan } from '../mailstore/messages/scan.ts';
import { filesSentMail } from '../mailstore/quirks/own-sent-copy.ts';
import { Stage } from '../mailstore/stage.ts';
import { UserError } from '../support/errors.ts';
import { readSettings } from '../support/settings.ts';
import { freshToken } from './access.ts';
import { append } from './append.ts';

export interface Copy {
  raw: Buffer;
  messageId: string | undefined;
}

type Place = (typeof PLACES)[keyof typeof PLACES];

const PLACES = {
  sent: { role: 'sent', name: 'Sent', flags: ['\\Seen'] },
  drafts: { role: 'drafts', name: 'Drafts', flags: ['\\Draft', '\\Seen'] },
} as const;
/** A server's own copy is among these. */
const NEWEST_SENT = 10;
/** Time for a large message, at a slow upload's bytes per millisecond. */
const SLOW_UPLOAD = 100;

/** The name of the mailbox, or undefined where the provider files a copy itself. */
export async function fileSentCopy(
  account: Account,
  store: AccountStore,
  copy: Copy,
  smtp: ServerAddress,
): Promise<string | undefined> {
  const provider = providerOfSmtp(smtp);
  if (provider?.filesSentMail) return undefined;
  return withMailboxes(account, store, copy, async (stage, open, listing) => {
    if (!provider && filesSentMail(open.server)) return undefined;
    const sent = mailboxFor(PLACES.sent, listing);
    const { heads = [] } = sent ? await scan(stage, listing.folderOf(sent), SURVEY, NEWEST_SENT) : {};
    if (heads.some(({ headers }) => headers.messageIds('message-id')[0] === copy.messageId)) return undefined;
    return file(stage, open, store, listing, PLACES.sent, copy);
  });
}

export function saveToDrafts(account: Account, store: AccountStore, copy: Copy): Promise<string> {
  return withMailboxes(account, store, copy, (stage, open, listing) =>
    file(stage, open, store, listing, PLACES.drafts, copy),
  );
}

/** What is hidden from the assistant is not hidden from the person. */
async function withMailboxes<T>(
  account: Account,
  store: AccountStore,
  { raw }: Copy,
  work: (stage: Stage, open: MailAccount, listing: Listing) => Promise<T>,
): Promise<T> {
  const settings = readSettings();
  const open = new MailAccount({ ...account, hiddenMailboxes: undefined }, settings, store);
  const timeUp = (): Error => new UserError('The mail server did not answer in time.');
  const timeoutMs = settings.timeoutMs + Math.round(raw.length / SLOW_UPLOAD);
  try {
    return await Stage.run({ startedAt: performance.now(), timeoutMs, timeUp }, async (stage) =>
      work(stage, open, await listAfresh(stage, open)),
    );
  } finally {
    await open.close();
  }
}

function mailboxFor(place: Place, { mailboxes }: Listing): Mailbox | undefined {
  return inUsualOrder(mailboxes).find(({ role, selectable }) => role === place.role && selectable);
}

async function file(
  stage: Stage,
  open: MailAccount,
  store: AccountStore,
  listing: Listing,
  place: Place,
  { raw }: Copy,
): Promise<string> {
  const mailbox = mailboxFor(place, listing);
  const path = mailbox?.path ?? prefixOf(listing) + place.name;
  const login = { account: open.stored, server: open.server, accessToken: await freshToken(open.stored, store) };
  await append(login, { path, isNew: !mailbox, flags: [...place.flags], raw }, stage.signal);
  return mailbox?.name ?? path;
}

/** Some servers keep every mailbox below INBOX. */
function prefixOf({ mailboxes }: Listing): string {
  const others = mailboxes.filter(({ role }) => role !== 'inbox');
  const prefix = `INBOX${others[0]?.delimiter}`;
  return others.length && others.every(({ path }) => path.startsWith(prefix)) ? prefix : '';
}
