import { WINDOW_BYTES, WINDOW_REQUESTS } from '../support/limits.ts';
import type { Reply, Request } from './command.ts';
import type { Session } from './session.ts';

/** A request that waits for its reply. */
export interface Ticket extends Request {
  signal: AbortSignal;
  /** When the signal will abort, by `performance.now()`. */
  endsAt: number;
  resolve: (reply: Reply) => void;
  reject: (error: unknown) => void;
  tries: number;
  /** It got BAD among other commands, which may have been the cause. */
  goesAlone?: boolean;
  /** Where it was last sent. */
  lane?: Lane;
}

/** A session while one call has it, with the tickets that are running on it. */
export class Lane {
  readonly running = new Set<Ticket>();
  /** How the last of its tickets was answered. */
  lastAnswer: 'none' | 'OK' | 'refusal' = 'none';
  /** It has been silent for long, and is given no more work until it answers. */
  isStalled = false;
  /** It was taken for the large mailbox that it has open, and serves no other. */
  onlyFor: string | undefined;
  private readonly watch: NodeJS.Timeout;
  private bytesSeen: number;

  constructor(
    readonly session: Session,
    /** The session has lain idle, so it may have died unnoticed. */
    private readonly isReused: boolean,
    silenceMs: number,
    onSilence: () => void,
  ) {
    this.bytesSeen = session.bytesReceived;
    this.watch = setInterval(() => {
      const isSilent = this.running.size > 0 && session.bytesReceived === this.bytesSeen;
      this.bytesSeen = session.bytesReceived;
      if (isSilent && !this.isStalled) onSilence();
    }, silenceMs);
  }

  get mayHaveDiedIdle(): boolean {
    return this.isReused && this.lastAnswer === 'none';
  }

  hasRoomFor(ticket: Ticket, isPipelined: boolean): boolean {
    const [oldest] = this.running;
    if (!oldest) return true;
    if (!isPipelined || this.isStalled || ticket.goesAlone || oldest.goesAlone) return false;
    return this.running.size < WINDOW_REQUESTS && this.session.pipeline.bytesInFlight < WINDOW_BYTES;
  }

  async run(ticket: Ticket, isPipelined: boolean): Promise<Reply> {
    if (!this.running.size) this.restartWatch();
    this.running.add(ticket);
    ticket.lane = this;
    try {
      return await this.session.run(ticket, isPipelined && !ticket.goesAlone);
    } finally {
      this.running.delete(ticket);
      this.isStalled = false;
    }
  }

  end(): void {
    clearInterval(this.watch);
  }

  private restartWatch(): void {
    this.bytesSeen = this.session.bytesReceived;
    this.watch.refresh();
  }
}
