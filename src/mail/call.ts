import type { Account, AccountEntry } from '../accounts/account.ts';
import { type AccountSource, accountOf, chooseEntry, entriesMeantBy } from '../accounts/source.ts';
import { accountPlace, type Progress } from '../mailstore/gaps.ts';
import { MailAccount } from '../mailstore/mail-account.ts';
import { NoSuchMailbox } from '../mailstore/mailboxes/names.ts';
import { Stage } from '../mailstore/stage.ts';
import { TimeUp, UserError } from '../support/errors.ts';
import type { Settings } from '../support/settings.ts';
import { quoted } from '../support/text.ts';

/** What one tool call has to work with. */
export interface Call {
  /** It ends at the deadline, or when the client cancels. */
  stage: Stage;
  settings: Settings;
  /** The account that was named, or the default one. */
  account(): MailAccount;
  /** The account that was named, or all of them. */
  entries: AccountEntry[];
  accountOf(entry: AccountEntry): MailAccount;
  /** Rows must then say which account they are from. */
  hasSeveralAccounts: boolean;
}

export interface CallRequest {
  account: string | undefined;
  signal: AbortSignal;
  /** When the client's request came, by `performance.now()`. */
  startedAt: number;
  onProgress: Progress;
}

/** The results of all the call's accounts. One that fails is a gap. */
export async function inEachAccount<T>(call: Call, task: (account: MailAccount) => Promise<T[]>): Promise<T[]> {
  const attempts = call.entries.map((entry) =>
    call.stage.gaps.attempt(accountPlace(entry), 'searched', () => task(call.accountOf(entry))),
  );
  return (await Promise.all(attempts)).flat(2) as T[];
}

/** Keeps each account's sessions between calls, and gives each call its accounts and its deadline. */
export class CallRunner {
  private readonly accounts = new Map<string, MailAccount>();

  constructor(
    private readonly source: AccountSource,
    private readonly settings: Settings,
  ) {}

  async run<T>(request: CallRequest, work: (call: Call) => Promise<T>): Promise<T> {
    const { settings } = this;
    const { timeoutMs } = settings;
    const all = await this.source.entries(timeoutMs * 0.8, (known) => this.isInDoubt(known, request.account));
    this.dropRemoved(all);
    const used = new Set<MailAccount>();
    const open = (entry: AccountEntry): MailAccount => {
      const account = this.open(accountOf(entry));
      used.add(account);
      return account;
    };
    const timeUp = (): TimeUp =>
      new TimeUp(
        `The mail server did not answer in time (the limit is ${timeoutMs / 1000} seconds). Try again or ask for less; EMAIL_MCP_TIMEOUT_SECONDS sets the limit.`,
      );
    const [hasSeveralAccounts, { startedAt, signal: cancellation, onProgress }] = [all.length > 1, request];
    const entries = request.account === undefined ? all : [chooseEntry(all, request.account)];
    const account = (): MailAccount => open(chooseEntry(all, request.account));
    try {
      return await Stage.run(
        { startedAt, timeoutMs, timeUp, cancellation, hasSeveralAccounts, onProgress },
        (stage) => {
          // The first login goes on while the tool's code loads. If it fails, the tool hears of that when it asks.
          const [only] = entries.length === 1 ? entries : [];
          if (only && 'account' in only) stage.to(open(only)).catch(() => {});
          return work({ stage, settings, account, entries, accountOf: open, hasSeveralAccounts });
        },
      );
    } catch (error) {
      const [only, ...others] = used;
      if (!(error instanceof NoSuchMailbox) || !hasSeveralAccounts || !only || others.length) throw error;
      throw new UserError(`${error.message} This is the account ${quoted(only.name)}; account names another.`);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.accounts.values()].map((account) => account.close()));
  }

  private isInDoubt(known: AccountEntry[], name: string | undefined): boolean {
    const isUnknown = name !== undefined && !entriesMeantBy(known, name).length;
    return isUnknown || [...this.accounts.values()].some((account) => account.isLoginRefused);
  }

  private open(stored: Account): MailAccount {
    const known = this.accounts.get(stored.name);
    if (known && revisionOf(known.stored) === revisionOf(stored)) return Object.assign(known, { stored });
    void known?.close();
    const account = new MailAccount(stored, this.settings, this.source.store);
    this.accounts.set(stored.name, account);
    return account;
  }

  private dropRemoved(entries: AccountEntry[]): void {
    for (const [name, account] of this.accounts) {
      if (entries.some((entry) => entry.name === name)) continue;
      void account.close();
      this.accounts.delete(name);
    }
  }
}

/** All that makes an account another one. A renewed token does not. */
function revisionOf({ oauth, ...rest }: Account): string {
  return JSON.stringify([rest, oauth?.clientId]);
}
