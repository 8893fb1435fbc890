import type { Socket } from 'node:net';
import { ImapFlow, type ImapFlowOptions } from 'imapflow';
import { debug } from '../../support/debug.ts';
import { garbled } from '../failures.ts';
import { assertReadOnly } from '../guard.ts';
import type { Argument, Response } from '../syntax.ts';

interface ExecOptions {
  untagged?: Record<string, (response: Response) => void>;
}

interface Completion {
  response: Response;
  next: () => void;
}

/** The members of ImapFlow that its typings leave out. They are why its version is pinned. */
interface Internals {
  socket: Socket | null;
  exec(command: string, attributes?: Argument[], options?: ExecOptions): Promise<Completion>;
  run(command: string, ...parameters: unknown[]): Promise<unknown>;
  startSession(): Promise<void>;
  authenticate(): Promise<boolean>;
  emitError(error: Error): void;
  rejectUnparsedCompletion(line: Buffer, error: Error): boolean;
  countUnknownTag(tag: string): void;
}

const Base = ImapFlow as unknown as new (options: ImapFlowOptions) => ImapFlow & Internals;

/**
 * ImapFlow as a transport and parser. Its own methods turn refusals into empty results, so commands are sent through
 * `exec`, which everything else in the library also passes through.
 */
export class ReadOnlyClient extends Base {
  /** Why the connection ended. ImapFlow gives the cause only to its `error` listener. */
  failure: Error | undefined;

  constructor(
    options: ImapFlowOptions,
    private readonly afterGreeting: (client: ReadOnlyClient) => Promise<void>,
  ) {
    super(options);
    this.on('error', (error: Error) => {
      this.failure ??= error;
    });
  }

  override async exec(command: string, attributes?: Argument[], options?: ExecOptions): Promise<Completion> {
    assertReadOnly(command, attributes);
    const [started, receivedBefore] = [performance.now(), this.socket?.bytesRead ?? 0];
    let outcome = 'failed';
    try {
      const completion = await super.exec(command, attributes, options);
      outcome = 'OK';
      return completion;
    } finally {
      const received = Math.max(0, (this.socket?.bytesRead ?? 0) - receivedBefore);
      debug(
        `imap ${this.id.slice(0, 4)} ${command} ${outcome}, ${Math.round(performance.now() - started)} ms, ${received} bytes`,
      );
    }
  }

  /** Replaces the library's opening, whose NAMESPACE, COMPRESS and ENABLE cost round trips and break some servers. */
  override async startSession(): Promise<void> {
    await this.afterGreeting(this);
    this.usable = true;
  }

  /** The library skips a line that it cannot parse, and the line may have been a message. */
  override rejectUnparsedCompletion(line: Buffer): boolean {
    const isHarmless = /^(\s*$|\* (OK|NO|BAD|ID|FLAGS)\b)/i.test(line.toString('latin1', 0, 20));
    if (!isHarmless) this.emitError(garbled('an answer that is not IMAP'));
    return true;
  }

  override countUnknownTag(): void {
    this.emitError(garbled('an answer that is not IMAP'));
  }
}
