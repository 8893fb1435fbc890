import { parse, stringify, TomlError } from 'smol-toml';
import {
  type ConfigFormat,
  changedNames,
  type Entry,
  lineEndOf,
  SERVER_NAME,
  table,
  UnusableConfig,
} from './config-format.ts';

const TABLE_START = /^(?=[ \t]*\[[^\n,]*\][ \t]*(?:#.*)?\r?$)/m;
/** The server's table, or one below it, whose name is captured. */
const OWN_TABLE = /^\s*\[\s*mcp_servers\s*\.\s*["']?email-mcp["']?\s*(?:\.\s*([^\]]*?)\s*)?\]/;

function snippet(key: string, entry: Entry): string {
  return stringify({ [key]: { [SERVER_NAME]: entry } }).trim();
}

function read(toml: string): unknown {
  try {
    return parse(toml, { integersAsBigInt: 'asNeeded' });
  } catch (error) {
    throw error instanceof TomlError ? new UnusableConfig(`cannot be parsed as TOML at line ${error.line}`) : error;
  }
}

export const tomlFormat: ConfigFormat = {
  parse: read,
  snippet,
  edit(text, key, entry, earlier) {
    const eol = lineEndOf(text);
    const sections = (text && !text.endsWith('\n') ? text + eol : text).split(TABLE_START);
    if (entry && !earlier) return [...sections, text && eol, snippet(key, entry).replaceAll('\n', eol), eol].join('');
    const hasEnvTable = sections.some((section) => OWN_TABLE.exec(section)?.[1] === 'env');
    const updated = sections.map((section) => {
      const [isOwn, inner] = OWN_TABLE.exec(section) ?? [];
      if (!isOwn) return section;
      // The comments at its end are about the next table.
      if (!entry || (inner === 'env' && !entry.env))
        return /(?<=\n)[ \t]*#.*\r?\n(?:[ \t]*(?:#.*)?\r?\n)*$/.exec(section)?.[0] ?? '';
      if (inner && inner !== 'env') return section;
      const [values, before] = inner ? [table.parse(entry.env), earlier?.env] : [entry, earlier];
      const names = changedNames(values, before).filter((name) => inner || name !== 'env' || !hasEnvTable);
      return names.reduce((current, name) => withValue(current, name, values[name], eol), section);
    });
    return entry ? updated.join('') : updated.join('').replace(/(?<=\n)\r?\n$/, '');
  },
};

/** A table's text with one value set or gone. A comment after the old value stays. */
function withValue(section: string, name: string, value: unknown, eol: string): string {
  const lines = section.split(/(?<=\n)/);
  const start = lines.findIndex((line) => new RegExp(`^\\s*["']?${name}["']?\\s*=`).test(line));
  // A value ends on the first line at which it can be parsed.
  const last = start < 0 ? -1 : lines.findIndex((_, at) => at >= start && isToml(lines.slice(start, at + 1).join('')));
  const comment = /\s+#[^"'\r\n]*(?=\r?\n)/.exec(lines[last] ?? '')?.[0] ?? '';
  const line = value === undefined ? '' : `${name} = ${inline(value)}${comment}${eol}`;
  lines.splice(start < 0 ? 1 : start, start < 0 ? 0 : last - start + 1, line);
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
