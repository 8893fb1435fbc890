import { deepStrictEqual } from 'node:assert';
import * as z from 'zod';
import type { Launch } from './launch.ts';

export const SERVER_NAME = 'email-mcp';

export interface ConfigFormat {
  snippet(launch: Launch): string;
  /** The text with the server in it, and all else as it was. Throws if that cannot be done. */
  edit(text: string, launch: Launch): string;
}

/** Its message ends the sentence that starts with the file's name. */
export class UnusableConfig extends Error {}

const table = z.record(z.string(), z.unknown()).default({});

/** A config with the server's entry brought up to date. What the user added to the entry stays. */
export function withServer(
  config: unknown,
  key: string,
  fields: Launch,
): { config: object; entry: Record<string, unknown>; earlier: Record<string, unknown> } {
  const servers = table.parse(table.parse(config)[key]);
  const earlier = table.parse(servers[SERVER_NAME]);
  if ('url' in earlier || 'serverUrl' in earlier || 'httpUrl' in earlier)
    throw new UnusableConfig(`already has a remote server named ${SERVER_NAME}`);
  const entry = {
    ...earlier,
    ...fields,
    ...(fields.env ? { env: { ...table.parse(earlier.env), ...fields.env } } : {}),
  };
  return { config: { ...table.parse(config), [key]: { ...servers, [SERVER_NAME]: entry } }, entry, earlier };
}

/** Edits are made in the text, to keep comments and layout, and then proved by parsing it again. */
export function assertReadsAs(parse: () => unknown, expected: object): void {
  const plain = (value: unknown): unknown =>
    JSON.parse(JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? `${inner}` : inner)));
  try {
    deepStrictEqual(plain(parse()), plain(expected));
  } catch {
    throw new UnusableConfig('is laid out in a way that cannot be edited safely');
  }
}

export function lineEndOf(text: string): string {
  return text.includes('\r\n') ? '\r\n' : '\n';
}

/** The names whose values differ from the earlier ones. */
export function changedNames(values: Record<string, unknown>, earlier: unknown): string[] {
  return Object.keys(values).filter(
    (name) => JSON.stringify(values[name]) !== JSON.stringify(table.parse(earlier)[name]),
  );
}
