import {
  applyEdits,
  createScanner,
  findNodeAtLocation,
  modify,
  type ParseError,
  parse as parseJsonc,
  parseTree,
} from 'jsonc-parser';
import {
  type ConfigFormat,
  changedNames,
  type Entry,
  lineEndOf,
  SERVER_NAME,
  table,
  UnusableConfig,
} from './config-format.ts';

function parse(text: string): unknown {
  const errors: ParseError[] = [];
  const value = parseJsonc(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (!errors[0]) return value;
  throw new UnusableConfig(`cannot be parsed as JSON at line ${text.slice(0, errors[0].offset).split('\n').length}`);
}

function snippet(key: string, entry: Entry): string {
  return JSON.stringify({ [key]: { [SERVER_NAME]: entry } }, null, 2);
}

export const jsonFormat: ConfigFormat = {
  parse,
  snippet,
  edit(text, key, entry, earlier) {
    const eol = lineEndOf(text);
    if (entry && parse(text) === undefined)
      return `${text.trimEnd()}${text.trim() && eol}${snippet(key, entry).replaceAll('\n', eol)}${eol}`;
    const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
    // Inserted first, since adding last would move a comment that ends the line before.
    const options = {
      formattingOptions: { insertSpaces: indent[0] === ' ', tabSize: indent.length, eol },
      getInsertionIndex: () => 0,
    };
    const set = (current: string, path: string[], value: unknown, before: unknown): string => {
      if (value === undefined) return without(current, path);
      const [now, then] = [table.safeParse(value).data, before && table.safeParse(before).data];
      if (!now || !then || !Object.keys(then).length) return applyEdits(current, modify(current, path, value, options));
      return changedNames(now, then).reduce(
        (edited, name) => set(edited, [...path, name], now[name], table.parse(then)[name]),
        current,
      );
    };
    return set(text, [key, SERVER_NAME], entry, earlier);
  },
};

/** The library's removal takes the comments of the neighbours along. */
function without(text: string, path: string[]): string {
  const root = parseTree(text, [], { allowTrailingComma: true });
  const property = root && findNodeAtLocation(root, path)?.parent;
  if (!property) return text;
  const siblings = property.parent?.children ?? [];
  const commaAfter = (node: typeof property | undefined): number[] => {
    if (!node) return [];
    const scanner = createScanner(text, true);
    scanner.setPosition(node.offset + node.length);
    scanner.scan();
    return text[scanner.getTokenOffset()] === ',' ? [scanner.getTokenOffset()] : [];
  };
  const [comma = -1] = [...commaAfter(property), ...commaAfter(siblings[siblings.indexOf(property) - 1])];
  const piece = (from: number, to = text.length): string =>
    comma >= from && comma < to ? text.slice(from, comma) + text.slice(comma + 1, to) : text.slice(from, to);
  const [before, after] = [piece(0, property.offset), piece(property.offset + property.length)];
  const hadOwnLines = /\n[ \t]*$/.test(before) && /^[ \t]*\r?\n/.test(after);
  return hadOwnLines ? before.replace(/[ \t]*$/, '') + after.replace(/^.*\r?\n/, '') : before + after;
}
