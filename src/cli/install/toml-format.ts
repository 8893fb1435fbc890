import { parse, stringify, TomlError } from 'smol-toml';
import {
  assertReadsAs,
  type ConfigFormat,
  changedNames,
  lineEndOf,
  SERVER_NAME,
  UnusableConfig,
  withServer,
} from './config-format.ts';

const KEY = 'mcp_servers';
const TABLE_START = /^(?=[ \t]*\[[^\n,]*\][ \t]*(?:#.*)?\r?$)/m;
const OWN_TABLE = /^\s*\[\s*mcp_servers\s*\.\s*["']?email-mcp["']?\s*(\.\s*env\s*)?\]/;

function snippet(entry: object): string {
  return stringify({ [KEY]: { [SERVER_NAME]: entry } }).trim();
}

function read(toml: string): unknown {
  try {
    return parse(toml, { integersAsBigInt: 'asNeeded' });
  } catch (error) {
    throw error instanceof TomlError ? new UnusableConfig(`cannot be parsed as TOML at line ${error.line}`) : error;
  }
}

export const tomlFormat: ConfigFormat = {
  snippet,
  edit(text, launch) {
    const [{ config, entry, earlier }, eol] = [withServer(read(text), KEY, launch), lineEndOf(text)];
    const changed = changedNames(entry, earlier);
    if (!changed.length) return text;
    const tables = (text && !text.endsWith('\n') ? text + eol : text).split(TABLE_START);
    const hasEnvTable = tables.some((table) => OWN_TABLE.exec(table)?.[1]);
    const env = launch.env ?? {};
    const updated = tables.map((table) => {
      const [isOwn, isEnv] = OWN_TABLE.exec(table) ?? [];
      if (!isOwn) return table;
      const names = isEnv ? changedNames(env, earlier.env) : changed.filter((name) => name !== 'env' || !hasEnvTable);
      return names.reduce((current, name) => withValue(current, name, isEnv ? env[name] : entry[name], eol), table);
    });
    if (!tables.some((table) => OWN_TABLE.test(table)))
      updated.push(text && eol, snippet(entry).replaceAll('\n', eol), eol);
    const edited = updated.join('');
    assertReadsAs(() => read(edited), config);
    return edited;
  },
};

/** A table's text with one value set. A comment after the old value stays. */
function withValue(table: string, name: string, value: unknown, eol: string): string {
  const lines = table.split(/(?<=\n)/);
  const start = lines.findIndex((line) => new RegExp(`^\\s*["']?${name}["']?\\s*=`).test(line));
  // A value ends on the first line at which it can be parsed.
  const last = start < 0 ? -1 : lines.findIndex((_, at) => at >= start && isToml(lines.slice(start, at + 1).join('')));
  const comment = /\s+#[^"'\r\n]*(?=\r?\n)/.exec(lines[last] ?? '')?.[0] ?? '';
  lines.splice(start < 0 ? 1 : start, start < 0 ? 0 : last - start + 1, `${name} = ${inline(value)}${comment}${eol}`);
  return lines.join('');
}

function isToml(text: string): boolean {
  try {
    return Boolean(read(text));
  } catch {
    return false;
  }
}

/** JSON's strings and arrays are TOML's too. */
function inline(value: unknown): string {
  if (typeof value !== 'object' || !value || Array.isArray(value)) return JSON.stringify(value);
  return `{ ${Object.entries(value)
    .map(([name, inner]) => `${JSON.stringify(name)} = ${inline(inner)}`)
    .join(', ')} }`;
}
