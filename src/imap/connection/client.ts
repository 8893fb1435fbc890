import type { Socket } from 'node:net';
import { ImapFlow, type ImapFlowOptions } from 'imapflow';
import { compiler, parser } from 'imapflow/lib/handler/imap-handler.js';
import type { ImapResponse, ImapStreamItem } from 'imapflow/lib/handler/types.js';
import { debug } from '../../support/debug.ts';
import { paced } from '../../support/pacing.ts';
import type { Command } from '../command.ts';
import { garbled } from '../failures.ts';
import { assertReadOnly } from '../guard.ts';
import type { Wire } from '../pipeline.ts';
import type { Argument, Response } from '../syntax.ts';

/** The members of ImapFlow that its typings leave out. They are why its version is pinned. */
interface Internals {
  socket: Socket | null;
  tagCounter: number;
  greeting: string | undefined;
  exec(command: string, attributes?: Argument[], options?: object): Promise<unknown>;
  handleResponse(item: ImapStreamItem): Promise<boolean>;
  throttleWait(ms: number): Promise<boolean>;
  run(command: string, ...parameters: unknown[]): Promise<unknown>;
  startSession(): Promise<void>;
  authenticate(): Promise<boolean>;
  emitError(error: Error): void;
  rejectUnparsedCompletion(line: Buffer, error: Error): boolean;
  countUnknownTag(tag: string): void;
}

export type Client = ImapFlow & Internals;
export type AfterGreeting = (client: Client) => Promise<void>;

export const BareClient = ImapFlow as unknown as new (options: ImapFlowOptions) => Client;

const LINE_END = Buffer.from('\r\n');
/** Sent for every mailbox that is opened, and never used. */
const NOT_WORTH_PARSING = /^\* (FLAGS |\d+ RECENT|OK \[(PERMANENTFLAGS|UNSEEN|HIGHESTMODSEQ|NOMODSEQ))/;

/**
 * ImapFlow as a transport, parser and compiler. It connects and logs in through `exec`, which sends one command at a
 * time; after that a `Pipeline` takes over. Both ways pass the guard.
 */
export class ReadOnlyClient extends BareClient {
  /** Why the connection ended. ImapFlow gives the cause only to its `error` listener. */
  failure: Error | undefined;
  private listener: ((response: Response) => void) | undefined;

  constructor(
    options: ImapFlowOptions,
    private readonly afterGreeting: AfterGreeting,
  ) {
    super(options);
    this.on('error', (error: Error) => {
      this.failure ??= error;
    });
  }

  override async exec(command: string, attributes?: Argument[], options?: object): Promise<unknown> {
    assertReadOnly(command, attributes);
    const started = performance.now();
    let outcome = 'failed';
    try {
      const completion = await super.exec(command, attributes, options);
      outcome = 'OK';
      return completion;
    } finally {
      debug(`imap ${this.id.slice(0, 4)} ${command} ${outcome}, ${Math.round(performance.now() - started)} ms`);
    }
  }

  /** From now on, every response goes to `listener` and not to the library. */
  takeOver(listener: (response: Response) => void): Omit<Wire, 'redact'> {
    this.listener = listener;
    return { id: this.id.slice(0, 4), encode: (command) => this.encode(command), send: (piece) => this.put(piece) };
  }

  override async handleResponse(item: ImapStreamItem): Promise<boolean> {
    if (!this.listener) return super.handleResponse(item);
    const { payload: line, literals } = item;
    const start = line.toString('latin1', 0, 80).replace(/^\0+/, '');
    if (!start.trim() || NOT_WORTH_PARSING.test(start)) return true;
    const [, tag, type = ''] = /^(\S+)(?: (?:\d+ )?(\S+))?/.exec(start) ?? [];
    const bytes = literals.reduce((total, { length }) => total + length, line.length);
    const parsed: ImapResponse = await paced(() => parser(line, { literals })).catch(() => ({}));
    this.listener({ tag, ...parsed, type: type.toUpperCase(), line, bytes });
    return true;
  }

  /** The library would wait out a back-off in silence, for minutes. */
  override async throttleWait(): Promise<boolean> {
    return false;
  }

  /** Replaces the library's opening, whose NAMESPACE, COMPRESS and ENABLE cost round trips and break some servers. */
  override async startSession(): Promise<void> {
    await this.afterGreeting(this);
    this.usable = true;
  }

  /** The library skips a line that it cannot parse, and would wait for ever if that was its answer. */
  override rejectUnparsedCompletion(line: Buffer): boolean {
    const isHarmless = /^(\s*$|\* (OK|NO|BAD|ID|FLAGS)\b)/i.test(line.toString('latin1', 0, 20));
    if (!isHarmless) this.emitError(garbled('an answer that is not IMAP'));
    return true;
  }

  override countUnknownTag(): void {
    this.emitError(garbled('an answer that is not IMAP'));
  }

  private encode({ name, parameters = [] }: Command): ReturnType<Wire['encode']> {
    assertReadOnly(name, parameters);
    const tag = (++this.tagCounter).toString(16).toUpperCase();
    const literalMinus = this.capabilities.has('LITERAL+') || this.capabilities.has('LITERAL-');
    const pieces = [compiler({ tag, command: name, attributes: parameters }, { asArray: true, literalMinus })].flat();
    return {
      tag,
      pieces: pieces.map((piece, n) => (n < pieces.length - 1 ? piece : Buffer.concat([piece, LINE_END]))),
    };
  }

  /** What is written in one turn leaves in one packet. */
  private put(piece: Buffer): void {
    const { socket } = this;
    if (!socket?.writable) return void this.close();
    socket.cork();
    socket.write(piece);
    process.nextTick(() => socket.uncork());
  }
}
