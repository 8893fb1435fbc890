// Reads and changes this server's entry in a client's config file.
import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync } from 'node:fs';
import { codeOf, UserError } from '../../support/errors.ts';
import { printable } from '../../support/text.ts';
import { CLIENTS, type Client, type USUAL } from './clients.ts';
import { type Entry, entryIn, table, UnusableConfig, withEntry } from './config-format.ts';
import type { Launch } from './launch.ts';
import { replaceFile } from './replace-file.ts';

const BYTE_ORDER_MARK = '\ufeff';

export function shownPath({ path }: Client): string {
  return printable(path(), 1_000);
}

/** What the user added to the `earlier` entry stays, but for the variables that are `dropped`. */
export function entryFor({ shape }: typeof USUAL, launch: Launch, earlier: Entry = {}, dropped: string[] = []): Entry {
  const { [shape.env]: earlierEnv, ...rest } = earlier;
  const kept = Object.entries(table.parse(earlierEnv)).filter(([name]) => !dropped.includes(name));
  const env = { ...Object.fromEntries(kept), ...launch.env };
  const isNeeded = Object.keys(env).length > 0 || (earlierEnv && !dropped.length);
  return { ...(isNeeded ? earlier : rest), ...shape.write(launch), ...(isNeeded ? { [shape.env]: env } : {}) };
}

export function snippetFor(client: typeof USUAL, launch: Launch): string {
  return client.format.snippet(client.key, entryFor(client, launch));
}

export function variablesOf({ shape }: Client, entry: Entry | undefined): Record<string, unknown> {
  return table.safeParse(entry?.[shape.env]).data ?? {};
}

export function readEntry(client: Client): Entry | undefined {
  return withText(client, (text) => entryIn(client.format.parse(text), client.key));
}

/** Whether the file changed. One that cannot be changed safely is left alone. */
export function changeEntry(client: Client, change: (earlier: Entry | undefined) => Entry | undefined): boolean {
  const { format, key, path } = client;
  return withText(client, (text, mark) => {
    const edited = withEntry(text, format, key, change(entryIn(format.parse(text), key)));
    if (edited !== text) replaceFile(path(), mark + edited);
    return edited !== text;
  });
}

function withText<T>(client: Client, use: (text: string, mark: string) => T): T {
  try {
    const bytes = existsSync(client.path()) ? readFileSync(client.path()) : Buffer.alloc(0);
    if (!isUtf8(bytes)) throw new UnusableConfig('cannot be parsed, since it is not saved as UTF-8');
    const mark = bytes.toString().startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : '';
    return use(bytes.toString().slice(mark.length), mark);
  } catch (error) {
    throw new UserError(`${shownPath(client)} ${problemOf(error)}`);
  }
}

function problemOf(error: unknown): string {
  if (error instanceof UnusableConfig) return error.message;
  if (codeOf(error)) return `cannot be changed (${codeOf(error)})`;
  return 'cannot be parsed as a config whose servers are listed by name';
}

/** Those whose entry gives this variable. */
export function clientsThatSet(name: string): Client[] {
  return CLIENTS.filter((client) => {
    try {
      return variablesOf(client, readEntry(client))[name];
    } catch {
      return false;
    }
  });
}

export function isSwitchedOff(entry: Entry | undefined): boolean {
  return entry?.enabled === false || entry?.disabled === true;
}
