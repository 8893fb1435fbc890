import type { Mailbox } from '../../imap/commands/list.ts';
import { caseless, mailboxesNamed, repeatsOthers } from './names.ts';

/** Gmail's names for the labels of its own mailboxes, by their LIST flag. */
const SYSTEM_LABELS = new Map(
  Object.entries({ sent: '\\sent', drafts: '\\draft', flagged: '\\starred', important: '\\important' }),
);

/** What the user keeps from the assistant. Only AccountView and Folder ask, and all mail passes through them. */
export class HiddenMail {
  private readonly names: string[];
  private readonly labels = new Set<string>();
  private readonly delimiter: string;

  constructor(
    hiddenNames: string[],
    mailboxes: Mailbox[],
    private readonly isGmail: boolean,
  ) {
    const meant = hiddenNames.flatMap((name) => mailboxesNamed(mailboxes, name).map((mailbox) => mailbox.name));
    this.names = [...hiddenNames, ...meant].map(caseless);
    this.delimiter = mailboxes.find(({ delimiter }) => delimiter)?.delimiter ?? '/';
    for (const mailbox of mailboxes.filter((one) => this.isNamed(one.name))) {
      if (mailbox.role === 'inbox') this.labels.add('\\inbox');
      for (const flag of mailbox.flags) this.labels.add(SYSTEM_LABELS.get(flag) ?? '');
    }
  }

  /** True where single messages are left out, so that the server's counts say too much. */
  get filtersMessages(): boolean {
    return this.isGmail && this.names.length > 0;
  }

  hidesMailbox(mailbox: Mailbox): boolean {
    // Only Gmail says where a message in such a mailbox comes from.
    const mayRepeatHidden = this.names.length > 0 && !this.isGmail && repeatsOthers(mailbox);
    return mayRepeatHidden || this.isNamed(mailbox.name);
  }

  /** A message whose labels the server did not give is hidden too. */
  hidesMessage(labels: string[] | undefined): boolean {
    if (!this.filtersMessages) return false;
    return labels?.some((label) => this.isNamed(label) || this.labels.has(label.toLowerCase())) ?? true;
  }

  private isNamed(name: string): boolean {
    const own = caseless(name);
    return this.names.some((hidden) => own === hidden || own.startsWith(hidden + this.delimiter));
  }
}
