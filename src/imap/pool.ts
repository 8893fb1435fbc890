// One account's sessions, and what has been learnt about keeping them going.
import { setTimeout as sleep } from 'node:timers/promises';
import { formatServer } from '../accounts/server-address.ts';
import type { UserError } from '../support/errors.ts';
import { QUIRK_MEMORY_MS, SESSION_RETIRE_MS, SESSIONS_PER_ACCOUNT, SILENCE_MS } from '../support/limits.ts';
import type { Settings } from '../support/settings.ts';
import { type Deadline, deadline, unlessAborted } from '../support/time.ts';
import type { Channel } from './command.ts';
import type { Logins } from './connection/logins.ts';
import { ConnectFailure } from './failures.ts';
import type { Server } from './server.ts';
import type { Session } from './session.ts';

/** A failure that passes. */
export interface Setback {
  /** By `Date.now()`. */
  retryAt: number;
  needsNewLogin: boolean;
  /** What is said if it does not pass in time. */
  explain(): UserError;
}

/** What the layer above knows of servers' quirks, where they bear on the connection. */
export interface Remedies {
  afterLogin(channel: Channel): Promise<void>;
  breaksOnPipelining(server: Server): boolean;
  setbackOf(error: UserError): Setback | undefined;
}

interface Waiter {
  /** The mailbox that it will open, so that a session already there can be chosen. */
  path: string | undefined;
  resolve: (session: Session) => void;
  reject: (error: unknown) => void;
}

/** A server may go on counting a connection for a moment after it closes. */
const LINGER_MS = 400;

/** No session until one is needed. They are shared by a burst of calls, and logged out when idle. */
export class SessionPool {
  /** The latest, which holds for every call until its time is over. */
  setback: Setback | undefined;
  /** What the server offers is known. */
  hasLoggedIn = false;
  /** The server has answered commands that were in flight together. */
  hasPipelined = false;
  private oneAtATimeUntil = 0;
  /** Includes those that are logging out, since the server still counts them. */
  private readonly sessions = new Set<Session>();
  private readonly idle = new Map<Session, NodeJS.Timeout | undefined>();
  private readonly hasIdled = new WeakSet<Session>();
  private readonly openings = new Set<Deadline>();
  private waiters: Waiter[] = [];
  private capacity = SESSIONS_PER_ACCOUNT;
  private calls = 0;
  private lastClosedAt = 0;
  private idleMs: number;

  constructor(
    readonly logins: Logins,
    private readonly settings: Settings,
    readonly remedies: Remedies,
  ) {
    this.idleMs = settings.idleMs;
  }

  get mayPipeline(): boolean {
    const isOff = !this.settings.pipelining || Date.now() < this.oneAtATimeUntil;
    return !isOff && !this.remedies.breaksOnPipelining(this.logins.server);
  }

  /** How long a session may say nothing before its work goes elsewhere. */
  get silenceMs(): number {
    return Math.min(SILENCE_MS, this.settings.timeoutMs / 5);
  }

  /** The number of requests for a session that are not met yet. */
  get waiting(): number {
    return this.waiters.length;
  }

  stopPipelining(): void {
    this.oneAtATimeUntil = Date.now() + QUIRK_MEMORY_MS;
  }

  /** Marks a tool call, whose steps share sessions even when none may stay idle. Returns what ends it. */
  beginCall(): () => void {
    this.calls++;
    return () => {
      if (--this.calls === 0 && this.idleMs === 0) void this.logOutIdle();
    };
  }

  /** A session of the caller's own, until it is released. */
  async acquire(signal: AbortSignal, path?: string): Promise<{ session: Session; isReused: boolean }> {
    const session = await this.wait(signal, path);
    return { session, isReused: this.hasIdled.has(session) };
  }

  /** The idle sessions that keep one of these mailboxes open. They are the caller's own too. */
  takeKeepers(paths: Set<string | undefined>): Session[] {
    const keepers = [...this.idle.keys()].filter(
      (session) => session.keptPath && paths.has(session.keptPath) && isFit(session),
    );
    for (const session of keepers) this.unpark(session);
    return keepers;
  }

  release(session: Session): void {
    this.hasIdled.add(session);
    if (session.isOpen) this.park(session);
    this.dispatch();
    if (this.idleMs === 0 && this.calls === 0) void this.logOutIdle();
  }

  dropIdle(): void {
    for (const session of this.idle.keys()) session.destroy();
  }

  /** Logs out now, or for a session in use, as soon as its call ends. */
  async close(): Promise<void> {
    this.idleMs = 0;
    await this.logOutIdle();
  }

  private async logOutIdle(): Promise<void> {
    if (!this.waiters.length) this.abandonOpenings();
    await Promise.all([...this.idle.keys()].map((session) => this.retire(session)));
  }

  /** A login that hangs must not hold up the calls that come after it. */
  private abandonOpenings(): void {
    for (const opening of this.openings) opening.end();
    this.openings.clear();
  }

  private wait(signal: AbortSignal, path: string | undefined): Promise<Session> {
    signal.throwIfAborted();
    let abort = (): void => {};
    const session = new Promise<Session>((resolve, reject) => {
      const waiter = { path, resolve, reject };
      abort = () => {
        this.waiters = this.waiters.filter((other) => other !== waiter);
        if (!this.waiters.length) this.abandonOpenings();
        reject(signal.reason);
      };
      signal.addEventListener('abort', abort);
      this.waiters.push(waiter);
      this.dispatch();
    });
    return session.finally(() => signal.removeEventListener('abort', abort));
  }

  private park(session: Session): void {
    const lifeLeft = session.openedAt + SESSION_RETIRE_MS - Date.now();
    const retire = (): void => void this.retire(session);
    this.idle.set(session, setTimeout(retire, Math.max(0, Math.min(this.idleMs || lifeLeft, lifeLeft))));
  }

  private unpark(session: Session): void {
    clearTimeout(this.idle.get(session));
    this.idle.delete(session);
  }

  private retire(session: Session): Promise<void> {
    this.unpark(session);
    return session.logout();
  }

  private dispatch(): void {
    for (const session of this.idle.keys()) {
      if (!isFit(session)) void this.retire(session);
    }
    let sparesWanted = 0;
    for (let waiter = this.waiters[0]; waiter; waiter = this.waiters[0]) {
      const { path } = waiter;
      const newestFirst = [...this.idle.keys()].reverse();
      const suitable =
        newestFirst.find(({ selection }) => path && selection?.path === path) ??
        newestFirst.find(({ keptPath }) => !keptPath);
      const session = suitable ?? newestFirst.at(-1);
      if (!session) break;
      // It is about to lose a large mailbox. With one more session, that need not happen again.
      if (!suitable && path && this.idleMs > 0 && this.mayPipeline) sparesWanted = 1;
      this.unpark(session);
      this.waiters.shift()?.resolve(session);
    }
    // Until one login has worked, only one is tried: three wrong passwords at once could lock the account.
    const room = this.hasOpenSession()
      ? this.capacity - this.sessions.size
      : Math.min(1, this.capacity - this.sessions.size);
    while (this.openings.size < Math.min(room, this.waiters.length + sparesWanted)) void this.open();
  }

  private hasOpenSession(): boolean {
    return [...this.sessions].some(({ isOpen }) => isOpen);
  }

  private async open(): Promise<void> {
    const { timeoutMs } = this.settings;
    const silence = `${formatServer(this.logins.account)} did not answer within ${timeoutMs / 1000} seconds`;
    const opening = deadline(
      timeoutMs,
      () =>
        new ConnectFailure('connection', `The connection timed out: ${silence}`, 'Check the network, then try again.'),
    );
    const waitingAtStart = new Set(this.waiters);
    this.openings.add(opening);
    try {
      const session = await this.logIn(opening.signal);
      await this.prepare(session, opening.signal);
      if (!this.openings.has(opening)) return session.destroy();
      this.sessions.add(session);
      this.hasLoggedIn = true;
      this.park(session);
      if (!this.waiters.length) this.hasIdled.add(session);
      void session.closed.then(() => this.forget(session));
    } catch (error) {
      if (!this.openings.has(opening)) return;
      if (this.hasOpenSession()) {
        // The server allows no more connections than there are. The calls wait their turn.
        if (!opening.signal.aborted) this.capacity = this.sessions.size;
        this.logins.forgetRefusal();
      } else {
        for (const waiter of waitingAtStart) waiter.reject(error);
        this.waiters = this.waiters.filter((waiter) => !waitingAtStart.has(waiter));
      }
    } finally {
      opening.end();
      this.openings.delete(opening);
      this.dispatch();
    }
  }

  private async logIn(signal: AbortSignal): Promise<Session> {
    try {
      return await this.logins.open(signal);
    } catch (error) {
      const isBusy = error instanceof ConnectFailure && error.kind === 'busy';
      if (!isBusy || this.hasOpenSession() || Date.now() - this.lastClosedAt > LINGER_MS * 5) throw error;
      await sleep(LINGER_MS, undefined, { signal });
      return this.logins.open(signal);
    }
  }

  private async prepare(session: Session, signal: AbortSignal): Promise<void> {
    const channel: Channel = { server: session.server, send: (command) => session.run({ command }, false) };
    await unlessAborted(signal, this.remedies.afterLogin(channel)).catch((error) => {
      session.destroy();
      throw error;
    });
  }

  private forget(session: Session): void {
    this.unpark(session);
    this.sessions.delete(session);
    this.lastClosedAt = Date.now();
    if (!this.sessions.size) this.capacity = SESSIONS_PER_ACCOUNT;
    if (!this.sessions.size && !this.waiters.length) this.abandonOpenings();
    this.dispatch();
  }
}

/** Timers stand still while a laptop sleeps, so the age is checked too. */
function isFit(session: Session): boolean {
  return session.isOpen && Date.now() - session.openedAt < SESSION_RETIRE_MS;
}
