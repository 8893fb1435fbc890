import { setTimeout as sleep } from 'node:timers/promises';
import { formatServer } from '../accounts/server-address.ts';
import { REUSED_SESSION_SILENCE_MS, SESSION_RETIRE_MS, SESSIONS_PER_ACCOUNT } from '../support/limits.ts';
import type { Settings } from '../support/settings.ts';
import { type Deadline, deadline } from '../support/time.ts';
import type { Logins } from './connection/logins.ts';
import { ConnectFailure, ConnectionLost } from './failures.ts';
import type { Session } from './session.ts';

interface Waiter {
  /** The mailbox that it will open, so that a session already there can be chosen. */
  path: string | undefined;
  resolve: (session: Session) => void;
  reject: (error: unknown) => void;
}

/** A server may go on counting a connection for a moment after it closes. */
const LINGER_MS = 400;

/** One account's sessions: none until needed, shared by a burst of calls, and logged out when idle. */
export class SessionPool {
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
  ) {
    this.idleMs = settings.idleMs;
  }

  /** Marks a tool call, whose steps share sessions even when none may stay idle. Returns what ends it. */
  beginCall(): () => void {
    this.calls++;
    return () => {
      if (--this.calls === 0 && this.idleMs === 0) void this.logOutIdle();
    };
  }

  /** Runs `task` on a session of its own. A task may run twice, so it must have no effect but its result. */
  async use<T>(task: (session: Session) => Promise<T>, signal: AbortSignal, path?: string): Promise<T> {
    for (let isRetry = false; ; isRetry = true) {
      const session = await this.acquire(signal, path);
      const mayBeDead = this.hasIdled.has(session) && !isRetry;
      const abort = (): void => session.destroy();
      const watchdog = mayBeDead ? this.watchForSilence(session) : undefined;
      signal.addEventListener('abort', abort);
      try {
        signal.throwIfAborted();
        return await task(session);
      } catch (error) {
        signal.throwIfAborted();
        if (!(error instanceof ConnectionLost)) throw error;
        // Whatever ended this one has probably ended the others.
        for (const other of [session, ...this.idle.keys()]) other.destroy();
        this.abandonOpenings();
        if (!mayBeDead) throw error;
      } finally {
        clearTimeout(watchdog);
        signal.removeEventListener('abort', abort);
        this.release(session);
      }
    }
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

  private watchForSilence(session: Session): NodeJS.Timeout {
    const received = session.bytesReceived;
    const giveUp = (): void => {
      if (session.bytesReceived === received) session.destroy();
    };
    return setTimeout(giveUp, Math.min(REUSED_SESSION_SILENCE_MS, this.settings.timeoutMs / 3));
  }

  private acquire(signal: AbortSignal, path: string | undefined): Promise<Session> {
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

  private release(session: Session): void {
    this.hasIdled.add(session);
    if (session.isOpen) this.park(session);
    this.dispatch();
    if (this.idleMs === 0 && this.calls === 0) void this.logOutIdle();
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
      // Timers stand still while a laptop sleeps, so the age is checked here too.
      if (!session.isOpen || Date.now() - session.openedAt >= SESSION_RETIRE_MS) void this.retire(session);
    }
    for (let waiter = this.waiters[0]; waiter; waiter = this.waiters[0]) {
      const { path } = waiter;
      const newestFirst = [...this.idle.keys()].reverse();
      const session = newestFirst.find(({ mailbox }) => mailbox?.path === path) ?? newestFirst[0];
      if (!session) break;
      this.unpark(session);
      this.waiters.shift()?.resolve(session);
    }
    // Until one login has worked, only one is tried: three wrong passwords at once could lock the account.
    const room = this.hasOpenSession()
      ? this.capacity - this.sessions.size
      : Math.min(1, this.capacity - this.sessions.size);
    while (this.openings.size < Math.min(room, this.waiters.length)) void this.open();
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
      if (!this.openings.has(opening)) return session.destroy();
      this.sessions.add(session);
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

  private forget(session: Session): void {
    this.unpark(session);
    this.sessions.delete(session);
    this.lastClosedAt = Date.now();
    if (!this.sessions.size) this.capacity = SESSIONS_PER_ACCOUNT;
    if (!this.sessions.size && !this.waiters.length) this.abandonOpenings();
    this.dispatch();
  }
}
