// Adds a message to a mailbox, on a connection of its own. The read-only sessions and their guard have no part in it.
import type { ImapFlowOptions } from 'imapflow';
import { type AfterGreeting, BareClient } from '../imap/connection/client.ts';
import { type Login, logIn } from '../imap/connection/connect.ts';
import { atom, string } from '../imap/syntax.ts';
import { messageOf, UserError } from '../support/errors.ts';
import { printable } from '../support/text.ts';
import { unlessAborted } from '../support/time.ts';
import { VERSION } from '../support/version.ts';

class AppendingClient extends BareClient {
  constructor(
    options: ImapFlowOptions,
    private readonly afterGreeting: AfterGreeting,
  ) {
    super(options);
    this.on('error', () => {});
  }

  override async startSession(): Promise<void> {
    await this.afterGreeting(this);
    this.usable = true;
  }

  async command(name: string, ...parameters: NonNullable<Parameters<AppendingClient['exec']>[1]>): Promise<void> {
    ((await this.exec(name, parameters)) as { next(): void }).next();
  }
}

export interface Filing {
  /** As on the wire. */
  path: string;
  isNew: boolean;
  flags: string[];
  raw: Buffer;
}

export async function append(login: Login, { path, isNew, flags, raw }: Filing, signal: AbortSignal): Promise<void> {
  const client = await logIn(AppendingClient, login, signal);
  const run = async (): Promise<void> => {
    // Some servers touch no mailbox until the client has named itself.
    if (login.server.has('ID'))
      await client.command('ID', ['name', 'email-mcp', 'version', VERSION].map(string)).catch(() => {});
    if (isNew) await client.command('CREATE', string(path));
    await client.command('APPEND', string(path), flags.map(atom), { type: 'LITERAL', value: raw });
  };
  try {
    await unlessAborted(signal, run());
  } catch (error) {
    const refusal = error instanceof Error && Reflect.get(error, 'responseText');
    if (refusal) throw new UserError(`The mail server refused it: "${printable(String(refusal))}".`);
    throw new UserError(
      `The mail server gave no answer (${printable(messageOf(error))}), so it may be there all the same.`,
    );
  } finally {
    client.close();
  }
}
