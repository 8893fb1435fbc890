import { ok } from 'node:assert';
import type { OpenMailbox, Selection } from '../imap/command.ts';
import { checkOf } from '../support/checksum.ts';
import type { MailAccount } from './mail-account.ts';
import type { HiddenMail } from './mailboxes/hidden.ts';
import type { Mailbox } from './mailboxes/mailbox.ts';

/** A mailbox as one call uses it. It is opened with the first command, and keeps its numbering to the call's end. */
export class Folder {
  readonly selection: Selection;
  private knownCheck: string | undefined;

  constructor(
    readonly account: MailAccount,
    readonly mailbox: Mailbox,
    readonly hidden: HiddenMail,
  ) {
    this.selection = { path: mailbox.path };
  }

  /** Ties ids and cursors to this account, this mailbox and this numbering of it. */
  get check(): string {
    const { host, username } = this.account.stored;
    this.knownCheck ??= checkOf(host, username.toLowerCase(), this.mailbox.path, this.state.uidValidity);
    this.account.mailboxesByCheck.set(this.knownCheck, this.mailbox.name);
    return this.knownCheck;
  }

  /** The number of messages when it was last opened. */
  get exists(): number {
    return this.state.exists;
  }

  get state(): OpenMailbox {
    ok(this.selection.state, 'The mailbox has not been opened yet.');
    return this.selection.state;
  }

  /** Single messages are hidden in it, so the server's counts say too much. */
  get isFiltered(): boolean {
    return this.hidden.filters(this.mailbox);
  }
}
