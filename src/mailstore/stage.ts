import type { Channel, Reply, Request } from '../imap/command.ts';
import { Dispatcher } from '../imap/dispatcher.ts';
import { type Deadline, deadline } from '../support/time.ts';
import type { Folder } from './folder.ts';
import { Gaps, type Progress } from './gaps.ts';
import type { MailAccount } from './mail-account.ts';
import { noteIfCapped } from './quirks/message-limit.ts';

export interface Terms {
  /** By `performance.now()`. */
  startedAt: number;
  timeoutMs: number;
  timeUp: () => Error;
  cancellation?: AbortSignal;
  /** Gaps must then say which account they are in. */
  hasSeveralAccounts?: boolean;
  onProgress?: Progress;
}

/** What the stages of one call share. */
interface Shared extends Deadline {
  terms: Terms;
  gaps: Gaps;
  dispatchers: Map<MailAccount, Dispatcher>;
  results: Map<MailAccount, Map<unknown, unknown>>;
}

/**
 * A stretch of one call: until when it may work, its way to the servers, and where it says what it left out. Every
 * function of the mail store takes one.
 */
export class Stage {
  readonly signal: AbortSignal;
  readonly endsAt: number;

  private constructor(
    private readonly shared: Shared,
    private readonly share: number,
    readonly gaps = shared.gaps,
  ) {
    const { startedAt, timeoutMs, timeUp } = shared.terms;
    this.endsAt = startedAt + timeoutMs * share;
    this.signal = share < 1 ? deadline(this.msLeft, timeUp, shared.signal).signal : shared.signal;
  }

  /** Runs a call. When it is over, so is whatever it started. */
  static async run<T>(terms: Terms, work: (stage: Stage) => Promise<T>): Promise<T> {
    const whole = deadline(terms.startedAt + terms.timeoutMs - performance.now(), terms.timeUp, terms.cancellation);
    const gaps = new Gaps(whole.signal, terms.hasSeveralAccounts ?? false, terms.onProgress);
    try {
      return await work(new Stage({ ...whole, terms, gaps, dispatchers: new Map(), results: new Map() }, 1));
    } finally {
      whole.end();
    }
  }

  get msLeft(): number {
    return this.endsAt - performance.now();
  }

  /** A stage that ends at a share of the call's time, for work whose part is better than nothing. */
  until(share: number): Stage {
    return new Stage(this.shared, share, this.gaps);
  }

  /** A stage with gaps of its own, for work whose failure is no failure of the call. */
  aside(): Stage {
    return new Stage(
      this.shared,
      this.share,
      new Gaps(this.shared.signal, this.shared.terms.hasSeveralAccounts ?? false),
    );
  }

  /** What `work` gives, worked out once in a call for each account. */
  once<T>(account: MailAccount, work: (stage: Stage, account: MailAccount) => T): T {
    const results = this.shared.results.get(account) ?? new Map<unknown, unknown>();
    this.shared.results.set(account, results);
    if (!results.has(work)) results.set(work, work(this, account));
    return results.get(work) as T;
  }

  /** It logs in first where the server is not known yet, since commands depend on what it offers. */
  async to(account: MailAccount): Promise<Channel> {
    if (!account.pool.hasLoggedIn) await this.send(account, {});
    return { server: account.server, send: (command) => this.send(account, { command }) };
  }

  async into(folder: Folder): Promise<Channel> {
    const { server } = await this.to(folder.account);
    return { server, send: (command) => this.sendInto(folder, { command }) };
  }

  /** For what a folder holds, ahead of any command. */
  async open(folder: Folder): Promise<void> {
    if (!folder.selection.state) await this.sendInto(folder, {});
  }

  /** Commands that are sent after this, even before it is answered, see what has changed. */
  async reopen(folder: Folder): Promise<void> {
    await this.sendInto(folder, { reopens: true });
  }

  private async sendInto(folder: Folder, request: Request): Promise<Reply> {
    const reply = await this.send(folder.account, { ...request, selection: folder.selection });
    noteIfCapped(this.gaps, folder, folder.exists);
    return reply;
  }

  private async send(account: MailAccount, request: Request): Promise<Reply> {
    this.signal.throwIfAborted();
    const { dispatchers, signal } = this.shared;
    const dispatcher = dispatchers.get(account) ?? new Dispatcher(account.pool, signal);
    dispatchers.set(account, dispatcher);
    return dispatcher.send(request, this);
  }
}
