import type { Account } from '../accounts/account.ts';
import { type Counts, countMessages, INBOX, listMailboxes, type Mailbox } from '../imap/commands/list.ts';
import { Refusal } from '../imap/failures.ts';
import type { SessionPool } from '../imap/pool.ts';
import { UserError } from '../support/errors.ts';
import { MAILBOX_LIST_MS } from '../support/limits.ts';
import { quoted } from '../support/text.ts';
import { Folder } from './folder.ts';
import { HiddenMail } from './mailboxes/hidden.ts';
import { chooseMailbox } from './mailboxes/names.ts';

export interface Listing {
  /** Without the hidden ones. */
  mailboxes: Mailbox[];
  isGmail: boolean;
  hidden: HiddenMail;
  at: number;
}

export interface Opening {
  signal: AbortSignal;
  /** Skips EXAMINE where a session has the mailbox open already. Only for reading messages by UID. */
  reuse?: boolean;
}

/** `isReused` says that EXAMINE was skipped. */
type Task<T> = (folder: Folder, isReused: boolean) => Promise<T>;

class CannotOpen extends UserError {}

/** One account as the assistant may see it. No mailbox is listed or opened except through here. */
export class AccountView {
  private listing: Listing | undefined;

  constructor(readonly pool: SessionPool) {}

  get account(): Account {
    return this.pool.logins.account;
  }

  async list(signal: AbortSignal, withCounts = false): Promise<Listing> {
    const read = async (session: Folder['session']): Promise<Listing> => {
      const [all, { isGmail }] = [await listMailboxes(session, withCounts), session];
      const hidden = new HiddenMail(this.account.hiddenMailboxes ?? [], all, isGmail);
      return { mailboxes: all.filter((mailbox) => !hidden.hidesMailbox(mailbox)), isGmail, hidden, at: Date.now() };
    };
    this.listing = await this.pool.use(read, signal);
    return this.listing;
  }

  /** A listing that is good enough to resolve a name. */
  async recentList(signal: AbortSignal): Promise<Listing> {
    return this.listing && Date.now() - this.listing.at < MAILBOX_LIST_MS ? this.listing : this.list(signal);
  }

  async resolve(name: string, signal: AbortSignal): Promise<Mailbox> {
    if (name.toUpperCase() === 'INBOX' && !this.account.hiddenMailboxes?.length) return INBOX;
    const earlier = this.listing;
    const listing = await this.recentList(signal);
    try {
      return chooseMailbox(listing.mailboxes, name);
    } catch (error) {
      if (listing !== earlier) throw error;
      return chooseMailbox((await this.list(signal)).mailboxes, name);
    }
  }

  /** Runs `task` in the mailbox of that name or role. It may run twice. */
  async openNamed<T>(name: string, opening: Opening, task: Task<T>): Promise<T> {
    const mailbox = await this.resolve(name, opening.signal);
    try {
      return await this.open(mailbox, opening, task);
    } catch (error) {
      if (!(error instanceof CannotOpen) || mailbox === INBOX) throw error;
      // It may have been renamed since it was listed.
      const current = chooseMailbox((await this.list(opening.signal)).mailboxes, name);
      if (current.path === mailbox.path) throw error;
      return this.open(current, opening, task);
    }
  }

  async open<T>(mailbox: Mailbox, { signal, reuse }: Opening, task: Task<T>): Promise<T> {
    const hidden = await this.admit(mailbox, signal);
    const run = async (session: Folder['session']): Promise<T> => {
      if (reuse && session.mailbox?.path === mailbox.path) {
        try {
          return await task(new Folder(session, mailbox, session.mailbox, this.account, hidden), true);
        } catch (error) {
          // The session's idea of the mailbox may be out of date, so a failure counts only after a fresh look.
          if (!(error instanceof UserError) || !session.isOpen) throw error;
        }
      }
      const state = await session.examine(mailbox.path).catch((error) => {
        if (!(error instanceof Refusal)) throw error;
        throw new CannotOpen(
          `The mail server would not open the mailbox: ${quoted(error.serverText)}. Check it with list_mailboxes, or try again later.`,
        );
      });
      return task(new Folder(session, mailbox, state, this.account, hidden), false);
    };
    return this.pool.use(run, signal, mailbox.path);
  }

  /** Goes back to a mailbox whose UIDs must still mean what they did when it gave this check. */
  reopen<T>(mailbox: Mailbox, check: string, signal: AbortSignal, task: (folder: Folder) => Promise<T>): Promise<T> {
    return this.open(mailbox, { signal, reuse: true }, (folder) => {
      if (folder.check !== check) throw new UserError('The server renumbered the mailbox meanwhile. Try again.');
      return task(folder);
    });
  }

  async count(mailbox: Mailbox, signal: AbortSignal): Promise<Counts> {
    await this.admit(mailbox, signal);
    return this.pool.use((session) => countMessages(session, mailbox.path), signal);
  }

  /** Whether this is the user's own address, as far as the login tells. */
  isOwnAddress(address: string): boolean {
    const [own, other] = [this.account.username.toLowerCase(), address.toLowerCase()];
    return own.includes('@') ? other === own : /^(icloud|me|mac)\.com$/.test(other.replace(`${own}@`, ''));
  }

  private async admit(mailbox: Mailbox, signal: AbortSignal): Promise<HiddenMail> {
    if (!this.account.hiddenMailboxes?.length) return new HiddenMail([], [], false);
    const { hidden } = this.listing ?? (await this.list(signal));
    if (hidden.hidesMailbox(mailbox)) throw new UserError('There is no such mailbox. list_mailboxes gives them all.');
    return hidden;
  }
}
