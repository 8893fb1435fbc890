// Carries one call's requests to one account. Callers only send and wait; what is sent together travels together.
import { groupBy } from '../support/collections.ts';
import { UserError } from '../support/errors.ts';
import { SESSIONS_PER_ACCOUNT, SETBACKS_IN_A_ROW, TRIES_PER_REQUEST } from '../support/limits.ts';
import type { Reply, Request } from './command.ts';
import { CannotOpen, ConnectionLost, Refusal } from './failures.ts';
import { Lane, type Ticket } from './lane.ts';
import type { SessionPool, Setback } from './pool.ts';
import type { Session } from './session.ts';

export type Deadline = Pick<Ticket, 'signal' | 'endsAt'>;

/** A further login costs about as much as this many mailboxes do, one command at a time. */
const MAILBOXES_PER_LOGIN = 3;
/** A wait must leave this long for the work itself. */
const WORK_AFTER_WAIT_MS = 1_000;

/** Every request only reads, so it may be sent again: on a new session, on its own, or after a wait. */
export class Dispatcher {
  private readonly unsettled = new Set<Ticket>();
  private readonly queue = new Set<Ticket>();
  private readonly lanes = new Set<Lane>();
  private readonly watchedSignals = new WeakSet<AbortSignal>();
  private readonly counted = new WeakSet<UserError>();
  private acquiring = 0;
  private setbacksInARow = 0;
  private isPumpDue = false;
  private resumption: NodeJS.Timeout | undefined;
  /** A session was lost with several commands in flight, so this call goes on with one at a time. */
  private isWary = false;
  /** Once it is set, nothing more is tried. */
  private failure: unknown;

  /** `signal` aborts when the call is over. */
  constructor(
    private readonly pool: SessionPool,
    private readonly signal: AbortSignal,
  ) {
    const endCall = pool.beginCall();
    signal.addEventListener('abort', () => {
      clearTimeout(this.resumption);
      this.giveUp(signal.reason);
      for (const lane of this.lanes) this.release(lane);
      endCall();
    });
  }

  send(request: Request, { signal, endsAt }: Deadline): Promise<Reply> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      if (this.failure) throw this.failure;
      if (!this.watchedSignals.has(signal)) signal.addEventListener('abort', () => this.cancel(signal));
      this.watchedSignals.add(signal);
      const ticket = { ...request, signal, endsAt, resolve, reject, tries: 0 };
      this.unsettled.add(ticket);
      this.enqueue(ticket);
    });
  }

  private get isPipelined(): boolean {
    return !this.isWary && this.pool.mayPipeline;
  }

  private enqueue(ticket: Ticket): void {
    ticket.lane = undefined;
    if (this.unsettled.has(ticket)) this.queue.add(ticket);
    this.pumpSoon();
  }

  private settled(ticket: Ticket): Ticket {
    this.unsettled.delete(ticket);
    this.queue.delete(ticket);
    return ticket;
  }

  /** Waits one turn of the event loop, in which callers add what they ask next. */
  private pumpSoon(): void {
    if (this.isPumpDue) return;
    this.isPumpDue = true;
    setImmediate(() => {
      this.isPumpDue = false;
      this.pump();
    });
  }

  private pump(): void {
    const isPaused = this.waitsOut(this.pool.setback);
    if (this.isPipelined && !isPaused) {
      const paths = new Set([...this.queue].map(({ selection }) => selection?.path));
      for (const session of this.pool.takeKeepers(paths)) this.addLane(session, true).onlyFor = session.keptPath;
    }
    for (const lane of [...this.lanes].sort((a, b) => Number(!a.onlyFor) - Number(!b.onlyFor))) {
      if (lane.session.isOpen && !isPaused && !this.shouldYield(lane)) this.fill(lane);
      if (!lane.running.size) this.release(lane);
    }
    const usable = [...this.lanes].filter(({ isStalled, onlyFor }) => !isStalled && !onlyFor).length;
    while (!isPaused && usable + this.acquiring < this.lanesWanted()) void this.acquire();
  }

  /** Other calls get their turn between two mailboxes. */
  private shouldYield({ running, session, lastAnswer }: Lane): boolean {
    if (running.size || lastAnswer === 'none' || this.pool.waiting <= this.acquiring) return false;
    return ![...this.queue].some(({ selection }) => selection === session.selection);
  }

  private fill(lane: Lane): void {
    const openElsewhere = [...this.lanes].filter((other) => other !== lane).map(({ session }) => session.selection);
    // Work that was begun comes first, so that a deadline finds some mailboxes done and not all half done.
    const urgency = ({ selection }: Ticket): number => {
      if (!selection || selection === lane.session.selection) return 3;
      if (openElsewhere.includes(selection)) return 0;
      return selection.state ? 2 : 1;
    };
    const own = [...this.queue].filter(({ selection }) => !lane.onlyFor || selection?.path === lane.onlyFor);
    const byMailbox = [...groupBy(own, ({ selection }) => selection).values()].flat();
    for (const ticket of byMailbox.sort((a, b) => urgency(b) - urgency(a))) {
      if (!lane.hasRoomFor(ticket, this.isPipelined)) return;
      this.queue.delete(ticket);
      void this.run(ticket, lane);
    }
  }

  private lanesWanted(): number {
    if (!this.queue.size) return 0;
    if (this.isPipelined || !this.lanes.size) return 1;
    const mailboxes = new Set([...this.queue].map(({ selection, command }) => selection ?? command)).size;
    return Math.min(SESSIONS_PER_ACCOUNT, Math.ceil(mailboxes / MAILBOXES_PER_LOGIN));
  }

  private async acquire(): Promise<void> {
    this.acquiring++;
    try {
      const [first] = this.queue;
      const { session, isReused } = await this.pool.acquire(this.signal, first?.selection?.path);
      if (this.signal.aborted) return this.pool.release(session);
      this.addLane(session, isReused);
    } catch (error) {
      if (!this.meetsSetback(error)) this.giveUp(error);
    } finally {
      this.acquiring--;
      this.pumpSoon();
    }
  }

  private addLane(session: Session, isReused: boolean): Lane {
    const lane = new Lane(session, isReused, this.pool.silenceMs, () => this.onSilence(lane));
    this.lanes.add(lane);
    return lane;
  }

  private release(lane: Lane): void {
    if (lane.running.size) lane.session.destroy();
    lane.end();
    this.lanes.delete(lane);
    this.pool.release(lane.session);
  }

  private async run(ticket: Ticket, lane: Lane): Promise<void> {
    try {
      const reply = await lane.run(ticket, this.isPipelined);
      if (ticket.command || ticket.selection) this.onAnswer(ticket, lane);
      this.settled(ticket).resolve(reply);
    } catch (error) {
      if (ticket.lane !== lane || !this.unsettled.has(ticket)) return;
      if (this.meetsSetback(error, lane) || this.deservesAnotherTry(ticket, lane, error)) this.enqueue(ticket);
      else this.settled(ticket).reject(error);
    } finally {
      this.pumpSoon();
    }
  }

  private onAnswer({ goesAlone }: Ticket, lane: Lane): void {
    lane.lastAnswer = 'OK';
    this.setbacksInARow = 0;
    // What failed among others has worked on its own.
    if (goesAlone || this.isWary) this.pool.stopPipelining();
    else this.pool.hasPipelined ||= lane.session.pipeline.hasOverlapped;
  }

  private deservesAnotherTry(ticket: Ticket, lane: Lane, error: unknown): boolean {
    const wasPipelined = lane.session.pipeline.hasOverlapped && !ticket.goesAlone;
    const refusal = error instanceof CannotOpen ? error.refusal : error;
    if (refusal instanceof Refusal) {
      lane.lastAnswer = 'refusal';
      this.setbacksInARow = 0;
      ticket.goesAlone = refusal.status === 'BAD' && wasPipelined;
      return ticket.goesAlone;
    }
    if (!(error instanceof ConnectionLost)) return false;
    // Whatever ended this session has probably ended the idle ones.
    this.pool.dropIdle();
    this.countSetback(error, error);
    this.isWary ||= wasPipelined && !lane.mayHaveDiedIdle;
    // Some servers hang up after a refusal, which the next command is not to blame for.
    const isBlameless = wasPipelined || lane.mayHaveDiedIdle || lane.lastAnswer === 'refusal';
    return isBlameless && ++ticket.tries < TRIES_PER_REQUEST;
  }

  /** True if the error is one that passes, and the work is to be tried again. */
  private meetsSetback(error: unknown, lane?: Lane): boolean {
    if (!(error instanceof UserError)) return false;
    const setback = this.pool.remedies.setbackOf(error);
    if (!setback) return false;
    const isNew = !this.pool.setback || this.pool.setback.retryAt <= Date.now();
    if (isNew || setback.retryAt > (this.pool.setback?.retryAt ?? 0)) this.pool.setback = setback;
    if (isNew || setback.needsNewLogin) this.countSetback(error, setback.explain());
    if (setback.needsNewLogin) lane?.session.destroy(error);
    return true;
  }

  /** One error may strike many tickets, and counts once. */
  private countSetback(error: UserError, explanation: UserError): void {
    if (!this.counted.has(error) && ++this.setbacksInARow >= SETBACKS_IN_A_ROW) this.giveUp(explanation);
    this.counted.add(error);
  }

  /** True while the server wants to be left alone. Tickets that cannot wait so long fail at once. */
  private waitsOut(setback: Setback | undefined): boolean {
    const waitMs = (setback?.retryAt ?? 0) - Date.now();
    if (!setback || waitMs <= 0) return false;
    const lastChance = performance.now() + waitMs + WORK_AFTER_WAIT_MS;
    for (const ticket of this.queue) if (ticket.endsAt < lastChance) this.settled(ticket).reject(setback.explain());
    clearTimeout(this.resumption);
    if (this.queue.size) this.resumption = setTimeout(() => this.pump(), waitMs);
    return true;
  }

  private onSilence(lane: Lane): void {
    const mayHaveDropped = lane.session.pipeline.hasOverlapped && !this.pool.hasPipelined;
    if (lane.mayHaveDiedIdle || mayHaveDropped) {
      lane.session.destroy();
      return;
    }
    // One slow mailbox must not hold up those behind it, so they are asked for on another session too.
    lane.isStalled = true;
    const [slow] = lane.running;
    for (const ticket of lane.running) {
      if (ticket.lane === lane && ticket.selection !== slow?.selection) this.enqueue(ticket);
    }
    this.pumpSoon();
  }

  private cancel(signal: AbortSignal): void {
    for (const ticket of this.unsettled) if (ticket.signal === signal) this.settled(ticket).reject(signal.reason);
    for (const lane of this.lanes) {
      if ([...lane.running].some((ticket) => ticket.signal === signal)) this.release(lane);
    }
  }

  private giveUp(error: unknown): void {
    this.failure ??= error;
    for (const ticket of this.unsettled) this.settled(ticket).reject(error);
  }
}
