import { deepStrictEqual } from 'node:assert';
import * as z from 'zod';
import type { Launch } from './launch.ts';

export const SERVER_NAME = 'email-mcp';

export type Entry = Record<string, unknown>;

/** The syntax of a config file. `key` names its table of servers. */
export interface ConfigFormat {
  parse(text: string): unknown;
  snippet(key: string, entry: Entry): string;
  /** The text with this in place of the `earlier` entry, or with none, and all else as it was. */
  edit(text: string, key: string, entry: Entry | undefined, earlier: Entry | undefined): string;
}

/** How a client words a launch. */
export interface EntryShape {
  /** The name of the table of variables. */
  env: string;
  write(launch: Launch): Entry;
  /** The program and its arguments. */
  commandLine(entry: Entry): unknown[];
}

/** Its message ends the sentence that starts with the file's name. */
export class UnusableConfig extends Error {}

export const table = z.record(z.string(), z.unknown()).default({});

export function usualShape(extra: Entry = {}): EntryShape {
  return {
    env: 'env',
    write: ({ command, args }) => ({ ...extra, command, args }),
    commandLine: ({ command, args = [] }) => [command, args].flat(),
  };
}

export function entryIn(config: unknown, key: string): Entry | undefined {
  const entry = table.parse(table.parse(config)[key])[SERVER_NAME];
  if (entry === undefined) return undefined;
  if (['url', 'serverUrl', 'httpUrl'].some((name) => name in table.parse(entry)))
    throw new UnusableConfig(`already has a remote server named ${SERVER_NAME}`);
  return table.parse(entry);
}

/** Edits are made in the text, to keep comments and layout, and then proved by parsing it again. */
export function withEntry(text: string, format: ConfigFormat, key: string, entry: Entry | undefined): string {
  const config = table.parse(format.parse(text));
  const earlier = entryIn(config, key);
  if (plainJson(entry) === plainJson(earlier)) return text;
  const edited = format.edit(text, key, entry, earlier);
  // A table of servers may go with its last one.
  const whole = (own: Entry, changes: Entry): unknown =>
    JSON.parse(plainJson({ ...own, [key]: { ...table.parse(own[key]), ...changes } }));
  try {
    deepStrictEqual(whole(table.parse(format.parse(edited)), {}), whole(config, { [SERVER_NAME]: entry }));
    return edited;
  } catch {
    throw new UnusableConfig('is laid out in a way that cannot be edited safely');
  }
}

export function lineEndOf(text: string): string {
  return text.includes('\r\n') ? '\r\n' : '\n';
}

/** The names that have come, gone or got another value. */
export function changedNames(values: unknown, earlier: unknown): string[] {
  const [now, before] = [table.parse(values), table.parse(earlier)];
  return Object.keys({ ...now, ...before }).filter((name) => plainJson(now[name]) !== plainJson(before[name]));
}

function plainJson(value: unknown): string {
  return JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? `${inner}` : inner));
}
