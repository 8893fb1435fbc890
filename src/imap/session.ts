import { codeOf, messageOf } from '../support/errors.ts';
import { COMMAND_BYTES, LOGOUT_MS, SESSION_MAX_AGE_MS } from '../support/limits.ts';
import { within } from '../support/time.ts';
import type { ReadOnlyClient } from './connection/client.ts';
import { ConnectionLost, garbled, Refusal } from './failures.ts';
import { type Argument, atom, codeIn, numberOf, type Response, string, textOf, valueAfter } from './syntax.ts';

/** Makes a server's words safe to show. */
export type Redact = (text: string) => string;

export interface Reply {
  /** The untagged responses that were asked for, in order. */
  responses: Response[];
  /** Messages vanished while the command ran, so some of its data may be stale or blank. */
  sawExpunge: boolean;
}

export interface OpenMailbox {
  path: string;
  uidValidity: string;
  /** The number of messages, as last reported. */
  exists: number;
}

/** One logged-in connection, used by one task at a time. */
export class Session {
  readonly openedAt = Date.now();
  readonly closed: Promise<void>;
  mailbox: OpenMailbox | undefined;
  /** What this server's SEARCH has been seen to do, so that each test is made once. */
  readonly searchChecks = new Map<string, boolean>();

  constructor(
    private readonly client: ReadOnlyClient,
    private readonly redact: Redact,
  ) {
    const timer = setTimeout(() => this.destroy(), SESSION_MAX_AGE_MS).unref();
    this.closed = new Promise<void>((resolve) => {
      if (client.isClosed) resolve();
      else client.once('close', resolve);
    }).then(() => clearTimeout(timer));
  }

  get isOpen(): boolean {
    return !this.client.isClosed && this.client.usable;
  }

  get bytesReceived(): number {
    return this.client.socket?.bytesRead ?? 0;
  }

  get isGmail(): boolean {
    return this.has('X-GM-EXT-1');
  }

  has(capability: string): boolean {
    return this.client.capabilities.has(capability);
  }

  /** Sends one command. Anything but a complete OK is thrown. */
  async command(name: string, parameters: Argument[] = [], wanted: string[] = []): Promise<Reply> {
    const reply: Reply = { responses: [], sawExpunge: false };
    const byteLimit = this.bytesReceived + COMMAND_BYTES;
    const collect = (response: Response): void => {
      reply.responses.push(response);
      if (this.bytesReceived > byteLimit) this.destroy(garbled('an answer with no end'));
    };
    const untagged = {
      EXISTS: ({ command }: Response): void => {
        if (this.mailbox) this.mailbox.exists = Number(command);
      },
      EXPUNGE: (): void => {
        reply.sawExpunge = true;
        if (this.mailbox) this.mailbox.exists--;
      },
      ...Object.fromEntries(wanted.map((type) => [type, collect])),
    };
    try {
      const { response, next } = await this.client.exec(name, parameters, { untagged });
      next();
      // ImapFlow lets the NO that Exchange gives for vanished messages pass as success.
      reply.sawExpunge ||= response.command?.toUpperCase() !== 'OK' || textOf(codeIn(response)[0]) === 'EXPUNGEISSUED';
    } catch (error) {
      const failure = this.explain(name, error);
      if (!(failure instanceof Refusal && failure.code === 'EXPUNGEISSUED' && name.endsWith('FETCH'))) throw failure;
      reply.sawExpunge = true;
    }
    if (this.client.failure) throw this.explain(name, this.client.failure);
    return reply;
  }

  /** Opens a mailbox read-only. Opening it again is how a reused session learns of new mail. */
  async examine(path: string): Promise<OpenMailbox> {
    this.mailbox = undefined;
    const { responses } = await this.command('EXAMINE', [string(path)], ['OK', 'EXISTS']);
    const exists = responses.findLast(({ command }) => /^\d+$/.test(command ?? ''));
    if (!exists) throw garbled('no message count for the mailbox');
    const uidValidity = textOf(valueAfter(responses.flatMap(codeIn), 'UIDVALIDITY'));
    this.mailbox = { path, uidValidity, exists: Number(exists.command) };
    return this.mailbox;
  }

  /** 163.com and its kin open no mailbox until the client has named itself. */
  async identify(fields: Record<string, string>): Promise<void> {
    if (!this.has('ID')) return;
    await this.command('ID', [Object.entries(fields).flat().map(string)]).catch((error) => {
      if (!(error instanceof Refusal)) throw error;
    });
  }

  async quota(): Promise<{ usedBytes: number; limitBytes: number } | undefined> {
    if (!this.has('QUOTA')) return undefined;
    const { responses } = await this.command('GETQUOTAROOT', [atom('INBOX')], ['QUOTA']);
    const resources = responses.flatMap(({ attributes }) => attributes?.[1] ?? []);
    const at = resources.findIndex((value) => textOf(value).toUpperCase() === 'STORAGE');
    const [used, limit] = at < 0 ? [] : [numberOf(resources[at + 1]), numberOf(resources[at + 2])];
    return used === undefined || !limit ? undefined : { usedBytes: used * 1024, limitBytes: limit * 1024 };
  }

  async logout(): Promise<void> {
    await within(LOGOUT_MS, this.command('LOGOUT')).catch(() => {});
    this.destroy();
  }

  /** Ends the connection at once, and with it any command in flight. */
  destroy(reason?: Error): void {
    this.client.failure ??= reason;
    this.client.close();
  }

  private explain(command: string, error: unknown): Error {
    if (error instanceof Error && 'responseStatus' in error && /^(NO|BAD)$/.test(String(error.responseStatus))) {
      const { response, responseText = 'no reason given' } = error as { response?: Response; responseText?: string };
      return new Refusal(
        command.replace('UID ', ''),
        textOf(codeIn(response)[0]).toUpperCase(),
        this.redact(responseText),
      );
    }
    const cause = this.client.failure ?? error;
    this.destroy();
    if (cause instanceof ConnectionLost) return cause;
    if (/TooLarge|TooMany|TooLong/.test(codeOf(cause) ?? '')) return garbled('an answer too large to be true');
    const fallback = this.client.failure ? (codeOf(cause) ?? messageOf(cause)) : 'closed by the server or the network';
    return new ConnectionLost(
      `The connection to the mail server was lost (${this.redact(this.client.byeReason ?? fallback)}). Try again.`,
    );
  }
}
