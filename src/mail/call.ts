import type { Account, AccountEntry } from '../accounts/account.ts';
import { type AccountSource, accountOf, chooseEntry } from '../accounts/source.ts';
import { Logins } from '../imap/connection/logins.ts';
import { SessionPool } from '../imap/pool.ts';
import { AccountView } from '../mailstore/mail-account.ts';
import { NoSuchMailbox } from '../mailstore/mailboxes/names.ts';
import { UserError } from '../support/errors.ts';
import type { Settings } from '../support/settings.ts';
import { quoted } from '../support/text.ts';
import { type Deadline, deadline } from '../support/time.ts';

/** What one tool call has to work with. */
export interface Call {
  /** Aborts at the deadline, or when the client cancels. */
  signal: AbortSignal;
  settings: Settings;
  /** The account that was named, or the default one. */
  view(): AccountView;
  /** The account that was named, or all of them. */
  entries: AccountEntry[];
  viewOf(entry: AccountEntry): AccountView;
  /** Rows must then say which account they are from. */
  hasSeveralAccounts: boolean;
  /** A signal that aborts at a share of the deadline, for work whose part is better than nothing. */
  until(share: number): AbortSignal;
  /** Reports one more step of a long call as done, and adds steps to come. */
  progress(done: number, added?: number): void;
}

export interface CallRequest {
  account: string | undefined;
  signal: AbortSignal;
  /** When the client's request came, by `performance.now()`. */
  startedAt: number;
  onProgress(done: number, total: number): void;
}

export class TimeUp extends UserError {}

/** Keeps each account's sessions between calls, and gives each call its accounts and its deadline. */
export class Mailroom {
  private readonly views = new Map<string, AccountView>();

  constructor(
    private readonly source: AccountSource,
    private readonly settings: Settings,
  ) {}

  async run<T>(request: CallRequest, work: (call: Call) => Promise<T>): Promise<T> {
    const { timeoutMs } = this.settings;
    const deadlines: Deadline[] = [];
    const until = (share: number): AbortSignal => {
      const timeUp = (): TimeUp =>
        new TimeUp(
          `The mail server did not answer in time (the limit is ${timeoutMs / 1000} seconds). Try again or ask for less; EMAIL_MCP_TIMEOUT_SECONDS sets the limit.`,
        );
      const next = deadline(request.startedAt + timeoutMs * share - performance.now(), timeUp, request.signal);
      deadlines.push(next);
      return next.signal;
    };
    const endings = new Map<AccountView, () => void>();
    const viewOf = (entry: AccountEntry): AccountView => {
      const view = this.viewOf(accountOf(entry));
      if (!endings.has(view)) endings.set(view, view.pool.beginCall());
      return view;
    };
    let all: AccountEntry[] = [];
    try {
      all = await this.source.entries(timeoutMs * 0.8);
      this.dropRemoved(all);
      const steps = { done: 0, total: 0 };
      return await work({
        signal: until(1),
        settings: this.settings,
        view: () => viewOf(chooseEntry(all, request.account)),
        entries: request.account === undefined ? all : [chooseEntry(all, request.account)],
        viewOf,
        hasSeveralAccounts: all.length > 1,
        until,
        progress(done, added = 0) {
          steps.done += done;
          steps.total += added;
          if (done) request.onProgress(steps.done, steps.total);
        },
      });
    } catch (error) {
      if (!(error instanceof NoSuchMailbox) || all.length < 2 || endings.size !== 1) throw error;
      const [view] = endings.keys();
      throw new UserError(
        `${error.message} This is the account ${quoted(view?.account.name ?? '')}; account names another.`,
      );
    } finally {
      for (const { end } of deadlines) end();
      for (const end of endings.values()) end();
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.views.values()].map(({ pool }) => pool.close()));
  }

  private viewOf(account: Account): AccountView {
    const known = this.views.get(account.name);
    if (known && revisionOf(known.account) === revisionOf(account)) {
      known.pool.logins.account = account;
      return known;
    }
    void known?.pool.close();
    const view = new AccountView(new SessionPool(new Logins(account, this.source.store), this.settings));
    this.views.set(account.name, view);
    return view;
  }

  private dropRemoved(entries: AccountEntry[]): void {
    for (const [name, { pool }] of this.views) {
      if (entries.some((entry) => entry.name === name)) continue;
      void pool.close();
      this.views.delete(name);
    }
  }
}

/** All that makes an account another one. A renewed token does not. */
function revisionOf({ oauth, ...rest }: Account): string {
  return JSON.stringify([rest, oauth?.clientId]);
}
