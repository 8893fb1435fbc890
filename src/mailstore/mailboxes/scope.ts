// Which mailboxes stand for "all mail".
import type { Folder } from '../folder.ts';
import { accountPlace } from '../gaps.ts';
import type { MailAccount } from '../mail-account.ts';
import { ALL_MAIL_NOT_SHOWN, hasLabels } from '../quirks/labels.ts';
import type { Stage } from '../stage.ts';
import { currentListing } from './listing.ts';
import { isBelow, type Mailbox, type Role } from './mailbox.ts';

export type Bin = Extract<Role, 'junk' | 'trash'>;
export const BINS: Bin[] = ['junk', 'trash'];

/** The folders that hold each message, likeliest first. Of junk and trash, only the `bins` are among them. */
export async function everywhere(stage: Stage, account: MailAccount, bins: Bin[] = []): Promise<Folder[]> {
  const listing = await currentListing(stage, account);
  listing.noteUnreadable(stage);
  const selectable = listing.mailboxes.filter((mailbox) => mailbox.selectable);
  const inBin = (roles: Bin[]): Mailbox[] => {
    const tops = listing.bins.filter(({ role }) => roles.some((bin) => bin === role));
    return selectable.filter((mailbox) => tops.some((top) => top === mailbox || isBelow(mailbox, top.name)));
  };
  const discarded = inBin(BINS);
  let kept = selectable.filter((mailbox) => !discarded.includes(mailbox));
  if (!hasLabels(account.server)) kept = kept.filter(({ virtual }) => !virtual);
  else if (kept.some(({ role }) => role === 'all')) kept = kept.filter(({ role }) => role === 'all');
  else stage.gaps.note(accountPlace(account), ALL_MAIL_NOT_SHOWN);
  return [...kept, ...inBin(bins)].map((mailbox) => listing.folderOf(mailbox));
}

/** The bin that a folder is, or lies in. */
export async function binOf(stage: Stage, { account, mailbox }: Folder): Promise<Bin | undefined> {
  const { bins } = await currentListing(stage, account);
  const top = bins.find((bin) => bin.path === mailbox.path) ?? bins.find((bin) => isBelow(mailbox, bin.name));
  return BINS.find((bin) => bin === top?.role);
}

/** Every folder. Those that could be opened have their state. */
export async function openEveryFolder(stage: Stage, account: MailAccount): Promise<Folder[]> {
  const listing = await currentListing(stage, account);
  const all = listing.mailboxes.filter(({ selectable }) => selectable).map((mailbox) => listing.folderOf(mailbox));
  await Promise.allSettled(all.map((folder) => stage.open(folder)));
  return all;
}
