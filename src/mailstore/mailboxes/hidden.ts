// What the user keeps from the assistant. `Listing` leaves out its mailboxes, and `readHeads` its messages.
import type { Folder } from '../folder.ts';
import type { MailAccount } from '../mail-account.ts';
import type { Head } from '../messages/heads.ts';
import { isLabelOfCopies } from '../quirks/copies-under-labels.ts';
import { coversConversations, hasLabels, systemLabelOf } from '../quirks/labels.ts';
import type { Stage } from '../stage.ts';
import { type Mailbox, roleByName } from './mailbox.ts';
import { markOf, marksIn } from './marks.ts';
import { caseless, mailboxesNamed } from './names.ts';

export class HiddenMail {
  private readonly names: string[];
  private readonly delimiter: string;
  private readonly named: Mailbox[];
  private readonly labels: Set<string | undefined>;
  /** Each is read once in a call. */
  private readonly marksOf: Record<'labels' | 'all', (stage: Stage) => Promise<Set<string>>>;

  constructor(
    private readonly account: MailAccount,
    mailboxes: Mailbox[],
  ) {
    const written = account.stored.hiddenMailboxes ?? [];
    const meant = written.flatMap((name) => mailboxesNamed(mailboxes, name).map((mailbox) => mailbox.name));
    this.names = [...written, ...meant].map(caseless);
    this.delimiter = mailboxes.find(({ delimiter }) => delimiter)?.delimiter ?? '/';
    this.named = mailboxes.filter(({ name, selectable }) => selectable && this.isNamed(name));
    this.labels = new Set(this.named.map(systemLabelOf));
    this.marksOf = {
      labels: (stage) => marksIn(stage, account, this.hiddenLabels, this),
      all: (stage) => marksIn(stage, account, this.named, this),
    };
  }

  hidesMailbox(mailbox: Mailbox): boolean {
    // Only Gmail says where a message in such a mailbox comes from.
    const repeatsOthers = !this.hasLabels && (mailbox.virtual || roleByName(mailbox) === 'all');
    return this.names.length > 0 && (repeatsOthers || this.isNamed(mailbox.name));
  }

  /** Whether a mailbox that is shown may hold hidden messages. */
  filters(mailbox: Mailbox): boolean {
    return this.names.length > 0 && (this.hasLabels || this.hiddenLabels.length > 0 || isImportant(mailbox));
  }

  /** The test of which of a folder's messages are hidden. It fails rather than show one. */
  async testFor(stage: Stage, { mailbox }: Folder): Promise<(head: Head) => boolean> {
    if (!this.filters(mailbox)) return () => false;
    const marks = await stage.once(
      this.account,
      this.marksOf[!this.hasLabels && isImportant(mailbox) ? 'all' : 'labels'],
    );
    return (head) => {
      const isUnknown = this.hasLabels && (!head.labels || (marks.size > 0 && !head.threadId));
      // A stand-in shows nothing of its message.
      if (isUnknown) return !head.isUnreadable;
      const hasHiddenLabel = head.labels?.some((label) => this.isNamed(label) || this.labels.has(label.toLowerCase()));
      return hasHiddenLabel || marks.has(markOf(head));
    };
  }

  private get hasLabels(): boolean {
    return hasLabels(this.account.server);
  }

  /** The hidden mailboxes whose mail also lies in others. */
  private get hiddenLabels(): Mailbox[] {
    if (this.hasLabels) return this.named.filter(coversConversations);
    return this.named.filter((one) => isLabelOfCopies(this.account.server, one.name) && roleByName(one) !== 'all');
  }

  private isNamed(name: string): boolean {
    const own = caseless(name);
    return this.names.some((hidden) => own === hidden || own.startsWith(hidden + this.delimiter));
  }
}

/** Such a mailbox may repeat the mail of others, and hold mail of its own too (RFC 8457). */
function isImportant({ flags }: Mailbox): boolean {
  return flags.includes('important');
}
