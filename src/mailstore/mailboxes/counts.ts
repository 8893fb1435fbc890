import { getQuota, type Quota } from '../../imap/commands/quota.ts';
import { type Counts, countMessages } from '../../imap/commands/status.ts';
import type { Folder } from '../folder.ts';
import type { MailAccount } from '../mail-account.ts';
import { highestUid } from '../messages/scan.ts';
import { noteIfCapped } from '../quirks/message-limit.ts';
import type { Stage } from '../stage.ts';
import { currentListing, foldersNamed } from './listing.ts';
import type { Mailbox } from './mailbox.ts';

/** The counts that are to be had and true. The others are gaps. */
export async function countsOf(
  stage: Stage,
  account: MailAccount,
  mailboxes: Mailbox[],
): Promise<Map<Mailbox, Counts>> {
  const channel = await stage.to(account);
  const counts = new Map(mailboxes.flatMap((mailbox) => (mailbox.counts ? [[mailbox, mailbox.counts] as const] : [])));
  const uncounted = mailboxes.filter((mailbox) => !mailbox.counts).map((mailbox) => ({ account, mailbox }));
  await stage.gaps.each(uncounted, 'counted', async ({ mailbox }) => {
    counts.set(mailbox, await countMessages(channel, mailbox.path));
  });
  return new Map(
    [...counts].filter(([mailbox, { messages }]) => !noteIfCapped(stage.gaps, { account, mailbox }, messages)),
  );
}

export interface InboxState extends Partial<Counts> {
  highestUid: number | undefined;
}

/** Undefined if the inbox is hidden. */
export async function inboxState(stage: Stage, account: MailAccount): Promise<InboxState | undefined> {
  if (account.stored.hiddenMailboxes?.length) {
    const { mailboxes } = await currentListing(stage, account);
    if (!mailboxes.some(({ role }) => role === 'inbox')) return undefined;
  }
  const [inbox] = (await foldersNamed(stage, account, 'INBOX')) as [Folder];
  await stage.open(inbox);
  const channel = await stage.into(inbox);
  const [counts, highest] = await Promise.all([countMessages(channel, 'INBOX'), highestUid(stage, inbox)]);
  return { ...(noteIfCapped(stage.gaps, inbox, counts.messages) ? {} : counts), highestUid: highest };
}

export async function quotaOf(stage: Stage, account: MailAccount): Promise<Quota | undefined> {
  return getQuota(await stage.to(account));
}
