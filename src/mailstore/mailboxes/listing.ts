// The mailboxes that the assistant may see. No folder is made except from here, so none is ever a hidden one.
import { CannotOpen } from '../../imap/failures.ts';
import { MAILBOX_LIST_MS } from '../../support/limits.ts';
import { Memory } from '../../support/memory.ts';
import { Folder } from '../folder.ts';
import { accountPlace } from '../gaps.ts';
import type { MailAccount } from '../mail-account.ts';
import { listWithWhatWorks } from '../quirks/refused-list-options.ts';
import type { Stage } from '../stage.ts';
import { HiddenMail } from './hidden.ts';
import { INBOX, inUsualOrder, type Mailbox, toMailboxes } from './mailbox.ts';
import { chooseMailbox, chooseMailboxes } from './names.ts';

export class Listing {
  /** In the usual order, without the hidden ones. */
  readonly mailboxes: Mailbox[];
  /** Of those, junk and trash. */
  readonly bins: Mailbox[];
  private readonly hidden: HiddenMail;

  constructor(
    private readonly account: MailAccount,
    /** With the hidden ones, for the person who hides them. */
    readonly everyMailbox: Mailbox[],
    private readonly unreadable = 0,
  ) {
    this.hidden = new HiddenMail(account, everyMailbox);
    this.mailboxes = inUsualOrder(everyMailbox.filter((mailbox) => !this.hidden.hidesMailbox(mailbox)));
    this.bins = this.mailboxes.filter(({ role }) => role === 'junk' || role === 'trash');
  }

  /** For one of `mailboxes`. */
  folderOf(mailbox: Mailbox): Folder {
    return new Folder(this.account, mailbox, this.hidden);
  }

  /** For work that is meant to cover every mailbox. */
  noteUnreadable({ gaps }: Stage): void {
    const sentence = `Left out: ${this.unreadable} mailbox(es) of $, whose names the server sent in a form that cannot be read.`;
    if (this.unreadable) gaps.note(accountPlace(this.account), sentence);
  }
}

const recent = new Memory<MailAccount, Listing>();

export async function listAfresh(stage: Stage, account: MailAccount, withCounts = false): Promise<Listing> {
  const { mailboxes, unreadable } = await listWithWhatWorks(await stage.to(account), withCounts);
  const listing = new Listing(account, toMailboxes(mailboxes, account.server), unreadable);
  recent.set(account, listing, MAILBOX_LIST_MS);
  return listing;
}

/** A listing from this call, so that a new mailbox is not missed. */
export function currentListing(stage: Stage, account: MailAccount): Promise<Listing> {
  return stage.once(account, listAfresh);
}

/** Every mailbox of a role, or the one of a name. */
export function foldersNamed(stage: Stage, account: MailAccount, name: string): Promise<Folder[]> {
  return resolve(stage, account, name, (listing) =>
    chooseMailboxes(listing.mailboxes, name).map((mailbox) => listing.folderOf(mailbox)),
  );
}

/** Runs `task` in the mailbox of that name or role, and again if that turns out to have been renamed. */
export async function inFolderNamed<T>(
  stage: Stage,
  account: MailAccount,
  name: string,
  task: (folder: Folder, alike: Mailbox[]) => Promise<T>,
): Promise<T> {
  const choose = (listing: Listing): [Folder, Mailbox[]] => {
    const chosen = chooseMailbox(listing.mailboxes, name);
    return [listing.folderOf(chosen), chooseMailboxes(listing.mailboxes, name).filter((one) => one !== chosen)];
  };
  const [folder, alike] = await resolve(stage, account, name, choose);
  try {
    return await task(folder, alike);
  } catch (error) {
    if (!(error instanceof CannotOpen) || folder.mailbox.role === 'inbox') throw error;
    const now = choose(await currentListing(stage, account));
    if (now[0].mailbox.path === folder.mailbox.path) throw error;
    return task(...now);
  }
}

async function resolve<T>(stage: Stage, account: MailAccount, name: string, choose: (from: Listing) => T): Promise<T> {
  if (name.toUpperCase() === 'INBOX' && !account.stored.hiddenMailboxes?.length)
    return choose(new Listing(account, [INBOX]));
  const earlier = recent.get(account);
  try {
    if (earlier) return choose(earlier);
  } catch {
    // The mailbox may be newer than that listing.
  }
  return choose(await currentListing(stage, account));
}
