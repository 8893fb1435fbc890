import { codeOf, messageOf } from '../support/errors.ts';
import { LARGE_MAILBOX, LOGOUT_MS, SESSION_MAX_AGE_MS } from '../support/limits.ts';
import { within } from '../support/time.ts';
import type { Channel, Command, OpenMailbox, Reply, Request, Selection } from './command.ts';
import { examine } from './commands/examine.ts';
import { identify } from './commands/id.ts';
import { isStill } from './commands/status.ts';
import type { ReadOnlyClient } from './connection/client.ts';
import { ConnectionLost, garbled, Renumbered } from './failures.ts';
import { Pipeline, type Wire } from './pipeline.ts';
import type { Server } from './server.ts';
import { type Response, wordsOf } from './syntax.ts';

/** One opening of a mailbox, from the moment its EXAMINE is sent. */
interface Visit {
  selection: Selection;
  opened: Promise<OpenMailbox>;
  /** What `opened` gave, once it has. */
  state?: OpenMailbox;
  inFlight: Set<Command>;
}

const NO_REPLY: Reply = { responses: [], sawExpunge: false };

/** One logged-in connection. It puts an EXAMINE before each command whose mailbox is not the open one. */
export class Session {
  readonly openedAt = Date.now();
  readonly closed: Promise<void>;
  readonly pipeline: Pipeline;
  private readonly channel: Channel;
  private visit: Visit | undefined;
  /** While it runs, nothing else is sent. */
  private check: Promise<void> | undefined;
  private identified: Promise<void> | undefined;

  constructor(
    private readonly client: ReadOnlyClient,
    readonly server: Server,
    private readonly redact: Wire['redact'],
  ) {
    const wire = client.takeOver((response) => this.receive(response));
    this.pipeline = new Pipeline({ ...wire, redact });
    this.channel = { server, send: (command) => this.pipeline.issue(command) };
    const timer = setTimeout(() => this.destroy(), SESSION_MAX_AGE_MS).unref();
    this.closed = new Promise<void>((resolve) => {
      if (client.isClosed) resolve();
      else client.once('close', resolve);
    }).then(() => {
      clearTimeout(timer);
      this.destroy();
    });
  }

  get isOpen(): boolean {
    return !this.client.isClosed && this.client.usable;
  }

  get bytesReceived(): number {
    return this.client.socket?.bytesRead ?? 0;
  }

  /** The mailbox that is open, or will be once all that was sent is answered. */
  get selection(): Selection | undefined {
    return this.visit?.selection;
  }

  /** The path of the open mailbox, if that is large enough to be worth keeping open. */
  get keptPath(): string | undefined {
    return (this.visit?.state?.exists ?? 0) >= LARGE_MAILBOX ? this.visit?.selection.path : undefined;
  }

  /** When pipelined, all that the request takes is sent at once. Otherwise nothing else may be running. */
  async run({ command, selection, reopens }: Request, isPipelined: boolean): Promise<Reply> {
    if (!command && !selection) return NO_REPLY;
    this.identified ??= identify(this.channel);
    if (!isPipelined) await this.identified;
    const countsOpenMailbox = this.visit && ['*', this.visit.selection.path].includes(command?.counts ?? '');
    if (countsOpenMailbox && !selection) await this.pipeline.issue({ name: 'NOOP' });
    if (selection && isPipelined && !reopens) this.check ??= this.carryOver(selection);
    if (this.check) await this.check;
    const visit = selection && this.visitFor(selection, command, reopens);
    if (visit && !isPipelined) await visit.opened;
    const [, opening, reply] = await Promise.allSettled([
      this.identified,
      visit?.opened,
      command ? this.issueIn(visit, command) : NO_REPLY,
    ]);
    // After a failed EXAMINE, some servers answer from the mailbox that was open before.
    if (opening.status === 'rejected') throw opening.reason;
    if (selection && opening.value) adopt(selection, opening.value);
    if (reply.status === 'rejected') throw reply.reason;
    return reply.value;
  }

  async logout(): Promise<void> {
    await within(LOGOUT_MS, this.pipeline.issue({ name: 'LOGOUT' })).catch(() => {});
    this.destroy();
  }

  /** Ends the connection at once. The commands in flight fail with `reason`. */
  destroy(reason?: Error): void {
    this.pipeline.fail(reason ?? this.explainLoss());
    this.client.close();
  }

  /** Hands a large mailbox that an earlier call left open to this one, if the server confirms that nothing has changed. */
  private carryOver(selection: Selection): Promise<void> | undefined {
    const { visit, pipeline } = this;
    const isKept = this.keptPath === selection.path && !pipeline.hasNews && !selection.mayReuse;
    if (!isKept || !visit?.state || visit.selection === selection || visit.inFlight.size) return undefined;
    const answers = [pipeline.issue({ name: 'NOOP' }), isStill(this.channel, selection.path, visit.state)] as const;
    return Promise.allSettled(answers).then(([news, status]) => {
      const isSame = news.status === 'fulfilled' && status.status === 'fulfilled' && status.value;
      if (isSame && !pipeline.hasNews) visit.selection = selection;
      else this.visit = undefined;
      this.check = undefined;
    });
  }

  private visitFor(selection: Selection, command: Command | undefined, reopens = false): Visit {
    const current = this.visit;
    if (current && !reopens && !(command && [...current.inFlight].some((other) => clash(command, other)))) {
      if (current.selection === selection) return current;
      if (selection.mayReuse && current.selection.path === selection.path) return Object.assign(current, { selection });
    }
    selection.mayReuse = false;
    const visit: Visit = { selection, opened: examine(this.channel, selection.path), inFlight: new Set() };
    visit.opened.then(
      (state) => Object.assign(visit, { state }),
      () => {
        if (this.visit === visit) this.visit = undefined;
      },
    );
    this.visit = visit;
    return visit;
  }

  private issueIn(visit: Visit | undefined, command: Command): Promise<Reply> {
    visit?.inFlight.add(command);
    return this.pipeline.issue(command).finally(() => visit?.inFlight.delete(command));
  }

  private receive(response: Response): void {
    try {
      if (response.type === 'BYE') throw lost(this.redact(wordsOf(response)));
      this.pipeline.receive(response);
    } catch (error) {
      this.destroy(error as Error);
    }
  }

  private explainLoss(): ConnectionLost {
    const cause = this.client.failure;
    if (cause instanceof ConnectionLost) return cause;
    if (/TooLarge|TooMany|TooLong/.test(codeOf(cause) ?? '')) return garbled('an answer too large to be true');
    return lost(cause ? this.redact(codeOf(cause) ?? messageOf(cause)) : 'closed by the server or the network');
  }
}

function lost(why: string): ConnectionLost {
  return new ConnectionLost(`The connection to the mail server was lost (${why}). Try again.`);
}

function adopt(selection: Selection, state: OpenMailbox): void {
  if (selection.state && selection.state.uidValidity !== state.uidValidity) throw new Renumbered();
  selection.state = state;
}

function clash({ labels: own = new Map() }: Command, { labels: other }: Command): boolean {
  return [...own].some(([name, meaning]) => other?.has(name) && other.get(name) !== meaning);
}
