import { isDeepStrictEqual } from 'node:util';
import { applyEdits, modify, type ParseError, parse as parseJsonc } from 'jsonc-parser';
import { parse as parseToml, stringify as stringifyToml } from 'smol-toml';
import * as z from 'zod';
import type { Launch } from './launch.ts';

export const SERVER_NAME = 'email-mcp';

export interface ConfigFormat {
  snippet(launch: Launch): string;
  /** The text with the server in it, and all else as it was. Throws if that cannot be done. */
  edit(text: string, launch: Launch): string;
}

const table = z.record(z.string(), z.unknown()).default({});

/** A config with the server's entry brought up to date. What the user added to the entry stays. */
function withServer(
  config: unknown,
  key: string,
  fields: Launch,
): { config: object; entry: Record<string, unknown>; earlier: Record<string, unknown> } {
  const servers = table.parse(table.parse(config)[key]);
  const earlier = table.parse(servers[SERVER_NAME]);
  const entry = {
    ...earlier,
    ...fields,
    ...(fields.env ? { env: { ...table.parse(earlier.env), ...fields.env } } : {}),
  };
  return { config: { ...table.parse(config), [key]: { ...servers, [SERVER_NAME]: entry } }, entry, earlier };
}

/** Edits are made in the text, to keep comments and layout, and then proved by parsing it again. */
function assertReadsAs(parsed: unknown, expected: object): void {
  const plain = (value: unknown): unknown =>
    JSON.parse(JSON.stringify(value, (_, inner) => (typeof inner === 'bigint' ? `${inner}` : inner)));
  if (!isDeepStrictEqual(plain(parsed), plain(expected)))
    throw new Error('The edit would change more than the one entry.');
}

function lineEndOf(text: string): string {
  return text.includes('\r\n') ? '\r\n' : '\n';
}

export function jsonFormat(key: string, extra: { type?: 'stdio' } = {}): ConfigFormat {
  const parse = (text: string): unknown => {
    const errors: ParseError[] = [];
    const value = parseJsonc(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
    if (errors.length) throw new Error('It is not JSON.');
    return value;
  };
  const snippet = (launch: Launch): string =>
    JSON.stringify({ [key]: { [SERVER_NAME]: { ...extra, ...launch } } }, null, 2);
  return {
    snippet,
    edit(text, launch) {
      const [parsed, eol] = [parse(text), lineEndOf(text)];
      if (parsed === undefined)
        return `${text.trimEnd()}${text.trim() && eol}${snippet(launch).replaceAll('\n', eol)}${eol}`;
      const { config, entry, earlier } = withServer(parsed, key, { ...extra, ...launch });
      const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
      // Inserted first, since adding last would move a comment that ends the line before.
      const options = {
        formattingOptions: { insertSpaces: indent[0] === ' ', tabSize: indent.length, eol },
        getInsertionIndex: () => 0,
      };
      const set = (current: string, path: string[], value: unknown): string =>
        applyEdits(current, modify(current, [key, SERVER_NAME, ...path], value, options));
      const changed = Object.keys(entry).filter(
        (name) => JSON.stringify(entry[name]) !== JSON.stringify(earlier[name]),
      );
      const edited = Object.keys(earlier).length
        ? changed.reduce((current, name) => set(current, [name], entry[name]), text)
        : set(text, [], entry);
      assertReadsAs(parse(edited), config);
      return edited;
    },
  };
}

const TOML_KEY = 'mcp_servers';
const OWN_TABLE = /^\s*\[\s*mcp_servers\s*\.\s*["']?email-mcp["']?\s*(\.[^\]]*)?\]/;

function tomlTable(entry: object): string {
  return stringifyToml({ [TOML_KEY]: { [SERVER_NAME]: entry } }).trim();
}

export const tomlFormat: ConfigFormat = {
  snippet: tomlTable,
  edit(text, launch) {
    const parse = (toml: string): unknown => parseToml(toml, { integersAsBigInt: 'asNeeded' });
    const [{ config, entry, earlier }, eol] = [withServer(parse(text), TOML_KEY, launch), lineEndOf(text)];
    if (JSON.stringify(entry) === JSON.stringify(earlier)) return text;
    const own = `${tomlTable(entry).replaceAll('\n', eol)}${eol}`;
    let isPlaced = false;
    // The entry's tables are written anew where they stood. Comment lines in them stay.
    const tables = text.split(/^(?=[ \t]*\[[^\n,]*\][ \t]*(?:#.*)?\r?$)/m).map((section) => {
      if (!OWN_TABLE.test(section)) return section;
      const kept = section.split(/(?<=\n)/).filter((line) => /^\s*(#|$)/.test(line));
      const replacement = isPlaced ? '' : own;
      isPlaced = true;
      return replacement + kept.join('');
    });
    const edited = isPlaced ? tables.join('') : `${text}${text && !text.endsWith('\n') ? eol : ''}${text && eol}${own}`;
    assertReadsAs(parse(edited), config);
    return edited;
  },
};
