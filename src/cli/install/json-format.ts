import { applyEdits, modify, type ParseError, parse as parseJsonc } from 'jsonc-parser';
import {
  assertReadsAs,
  type ConfigFormat,
  changedNames,
  lineEndOf,
  SERVER_NAME,
  UnusableConfig,
  withServer,
} from './config-format.ts';
import type { Launch } from './launch.ts';

export function jsonFormat(key: string, extra: { type?: 'stdio' } = {}): ConfigFormat {
  const parse = (text: string): unknown => {
    const errors: ParseError[] = [];
    const value = parseJsonc(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
    if (!errors[0]) return value;
    throw new UnusableConfig(`cannot be parsed as JSON at line ${text.slice(0, errors[0].offset).split('\n').length}`);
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
      const changed = changedNames(entry, earlier);
      const edited = Object.keys(earlier).length
        ? changed.reduce((current, name) => set(current, [name], entry[name]), text)
        : set(text, [], entry);
      assertReadsAs(() => parse(edited), config);
      return edited;
    },
  };
}
