// The commands in flight on one connection, and the rule that says which of them a response belongs to.
import { debug } from '../support/debug.ts';
import { COMMAND_BYTES } from '../support/limits.ts';
import type { Command, Reply } from './command.ts';
import { garbled, OutOfOrder, Refusal } from './failures.ts';
import { codeIn, listOf, type Response, textOf, valueAfter, wordsOf } from './syntax.ts';

export interface Wire {
  id: string;
  /** The command's tag and bytes. Each piece but the first waits for the server's go-ahead. */
  encode(command: Command): { tag: string; pieces: Buffer[] };
  send(piece: Buffer): void;
  /** Makes a server's words safe to show. */
  redact(text: string): string;
}

interface Entry {
  tag: string;
  command: Command;
  unsent: Buffer[];
  bytes: { sent: number; received: number };
  issuedAt: number;
  reply: Reply;
  resolve: (reply: Reply) => void;
  reject: (error: Error) => void;
}

const USES_MAILBOX = /EXAMINE|FETCH|SEARCH|SORT/;
const NAMES_NO_MAILBOX = /^(EXISTS|EXPUNGE|VANISHED|(UID)?FETCH|E?SEARCH|SORT|OK|NO)$/;

/**
 * Completions are matched by tag. Untagged data does not say which mailbox it is from, so it is credited only while one
 * mailbox alone can be meant: an EXAMINE must complete after all the commands for the mailbox before it, and before any
 * for its own. Anything else is `OutOfOrder`, which is thrown before a doubtful reply is handed out.
 */
export class Pipeline {
  /** Two commands have been in flight at once. */
  hasOverlapped = false;
  /** Messages have come or gone since the open mailbox was opened. */
  hasNews = false;
  bytesInFlight = 0;
  private readonly entries = new Map<string, Entry>();
  private readonly outbox: Entry[] = [];
  private awaitingGoAhead: Entry | undefined;
  private bytesSinceCompletion = 0;
  private failure: Error | undefined;

  constructor(private readonly wire: Wire) {}

  /** Sends at once, whatever is still unanswered. */
  issue(command: Command): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      const { tag, pieces: unsent } = this.wire.encode(command);
      const bytes = { sent: unsent.reduce((total, { length }) => total + length, 0), received: 0 };
      const reply = { responses: [], sawExpunge: false };
      const entry = { tag, command, unsent, bytes, issuedAt: performance.now(), reply, resolve, reject };
      this.hasOverlapped ||= this.entries.size > 0;
      this.bytesInFlight += bytes.sent;
      this.entries.set(tag, entry);
      this.outbox.push(entry);
      this.flush();
    });
  }

  /** Throws where the connection can no longer be trusted. */
  receive(response: Response): void {
    if (this.failure) return;
    this.bytesSinceCompletion += response.bytes;
    if (this.bytesSinceCompletion > COMMAND_BYTES) throw garbled('an answer with no end');
    if (response.tag === '+') this.goAhead();
    else if (response.tag === '*') this.credit(response);
    else this.complete(response);
  }

  fail(error: Error): void {
    this.failure ??= error;
    for (const entry of this.entries.values()) this.finish(entry, 'failed').reject(this.failure);
  }

  private flush(): void {
    while (!this.awaitingGoAhead) {
      const entry = this.outbox.shift();
      if (!entry) return;
      this.sendPiece(entry);
    }
  }

  private sendPiece(entry: Entry): void {
    const piece = entry.unsent.shift();
    if (piece) this.wire.send(piece);
    this.awaitingGoAhead = entry.unsent.length ? entry : undefined;
  }

  private goAhead(): void {
    if (!this.awaitingGoAhead) throw garbled('a request for data that no command has');
    this.sendPiece(this.awaitingGoAhead);
    this.flush();
  }

  /** The oldest commands that use a mailbox: one EXAMINE, or all that come before the next. */
  private atWork(): { entries: Entry[]; isExamineNext: boolean } {
    const entries: Entry[] = [];
    for (const entry of this.entries.values()) {
      if (!USES_MAILBOX.test(entry.command.name)) continue;
      if (isExamine(entry) && entries.length) return { entries, isExamineNext: true };
      entries.push(entry);
      if (isExamine(entry)) break;
    }
    return { entries, isExamineNext: false };
  }

  private credit(response: Response): void {
    const { type } = response;
    this.hasNews ||= /^(EXISTS|EXPUNGE|VANISHED)$/.test(type);
    const candidates = NAMES_NO_MAILBOX.test(type) ? this.candidatesFor(response) : [...this.entries.values()];
    for (const entry of candidates) {
      entry.reply.sawExpunge ||= type === 'EXPUNGE' || type === 'VANISHED';
      if (!entry.command.answers?.includes(type)) continue;
      entry.reply.responses.push(response);
      entry.bytes.received += response.bytes;
    }
  }

  private candidatesFor(response: Response): Entry[] {
    const { entries, isExamineNext } = this.atWork();
    if (isExamineNext && /^(UIDVALIDITY|CLOSED)$/.test(codeIn(response).name)) throw new OutOfOrder();
    // A change of flags may come unasked, but no content does.
    const isContent =
      response.type.endsWith('FETCH') && /BODY|BINARY|INTERNALDATE/i.test(response.line.toString('latin1'));
    if (isContent && entries.some(isExamine)) throw new OutOfOrder();
    if (!/SEARCH|SORT/.test(response.type)) return entries;
    const tag = textOf(valueAfter(listOf(response.attributes?.[0]), 'TAG'));
    const searches = entries.filter((entry) => /SEARCH|SORT/.test(entry.command.name) && (!tag || entry.tag === tag));
    if (searches.length !== 1) throw new OutOfOrder();
    return searches;
  }

  private complete(response: Response): void {
    const { tag = '', type } = response;
    const entry = this.entries.get(tag);
    if (!entry || this.outbox.includes(entry) || !/^(OK|NO|BAD)$/.test(type))
      throw garbled('an answer that is not IMAP');
    if (USES_MAILBOX.test(entry.command.name) && !this.atWork().entries.includes(entry)) throw new OutOfOrder();
    const { reply, command } = this.finish(entry, type);
    if (isExamine(entry)) this.hasNews = false;
    const code = codeIn(response).name;
    reply.responses.push(response);
    reply.sawExpunge ||= code === 'EXPUNGEISSUED';
    if (type === 'OK') entry.resolve(reply);
    else entry.reject(new Refusal(command.name, this.wire.redact(wordsOf(response)), { status: type, code, reply }));
    this.bytesSinceCompletion = 0;
    // A server may refuse a command in place of asking for the rest of it.
    if (this.awaitingGoAhead === entry) this.awaitingGoAhead = undefined;
    this.flush();
  }

  private finish(entry: Entry, outcome: string): Entry {
    const { tag, command, bytes, issuedAt } = entry;
    this.entries.delete(tag);
    this.bytesInFlight -= bytes.sent;
    const ms = Math.round(performance.now() - issuedAt);
    debug(`imap ${this.wire.id} ${command.name} ${outcome}, ${ms} ms, ${bytes.received} bytes`);
    return entry;
  }
}

function isExamine({ command }: Entry): boolean {
  return command.name === 'EXAMINE';
}
