import { groupBy } from '../../support/collections.ts';
import { decodeText } from '../text/charset.ts';
import { decodeHeader, headerLine, unescapeBytes } from './encoded-words.ts';

/** Name and value as they stand in the header, with bytes held as Latin-1. */
export type RawParameter = [name: string, value: string];

const PARAMETER = /[;\s]([\w*.-]{1,80})\s{0,8}=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g;

/** Splits `text/plain; charset=x`. An unquoted value runs to the semicolon, as senders mean it to. */
export function splitParameters(header: string): { value: string; parameters: RawParameter[] } {
  const text = header.slice(0, 16_000);
  const parameters = [...text.matchAll(PARAMETER)].map(([, name = '', inQuotes, bare = '']): RawParameter => {
    const plain = bare.trim().replace(/^"|"$/g, '');
    const value = /name/i.test(name) ? plain : plain.replace(/\s.*/, '');
    return [name, inQuotes?.replace(/\\(["\\])/g, '$1') ?? value];
  });
  return { value: /[^\s;("]+/.exec(text)?.[0].toLowerCase() ?? '', parameters };
}

/** Joins and decodes RFC 2231 pieces, and the encoded words that senders use against the rules. */
export function decodeParameters(parameters: RawParameter[], charsetHint?: string): Map<string, string> {
  const pieces = parameters.map(([key, value]) => {
    const [, name = '', index, star] = /^([^*]*)(?:\*(\d+))?(\*)?/.exec(key.toLowerCase()) ?? [];
    return { name, value, index: Number(index ?? -1), escaped: star !== undefined };
  });
  const decoded = new Map<string, string>();
  for (const [name, all] of groupBy(pieces, (piece) => piece.name)) {
    const numbered = all.filter(({ index }) => index >= 0).sort((a, b) => a.index - b.index);
    const chosen = numbered.length ? numbered : [all.find(({ escaped }) => escaped) ?? all[0]];
    const joined = chosen.map((piece) => piece?.value).join('');
    if (chosen.some((piece) => piece?.escaped)) decoded.set(name, decodeEscaped(joined));
    else decoded.set(name, name === 'boundary' ? joined : decodeHeader(joined, charsetHint));
  }
  return decoded;
}

function decodeEscaped(value: string): string {
  const [, charset, text = ''] = /^(?:([\w-]*)'[\w-]*')?(.*)$/s.exec(value) ?? [];
  const escaped = text.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`);
  return headerLine(decodeText(unescapeBytes(escaped, '%'), charset));
}
