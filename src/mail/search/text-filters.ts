// The filter for some text in a field, with the other places and spellings that a person means by it.
import { domainToASCII, domainToUnicode } from 'node:url';
import { allOf, anyOf, type Filter, type Text } from '../../mailstore/search/filter.ts';

export type Field = 'any' | 'from' | 'to' | 'subject' | 'body';

export interface Manner {
  /** The user's address, or their login if that is none. */
  username: string;
  matchCase: boolean | undefined;
  inFiles: boolean | undefined;
  /** Gets what looked like search syntax, and is searched for as text. */
  onLiteral(text: string): void;
}

const ALIAS_HEADERS = ['x-original-to', 'delivered-to'];

export function textFilter(field: Field, written: string, manner: Manner): Filter {
  const isPerson = field === 'from' || field === 'to';
  // Servers write the name and quotes around an address in their own ways.
  const address = isPerson ? /<([^<>\s]+@[^<>\s]+)>\s*$/.exec(written)?.[1] : undefined;
  const text = bare(address ?? written);
  if (!text) return allOf([]);
  const { matchCase, inFiles } = manner;
  const leaf = (own: Text['field'], spelling: string): Filter => ({
    kind: 'text',
    field: own,
    text: spelling,
    matchCase,
    inFiles: inFiles && (own === 'any' || own === 'body'),
  });
  const spellings = withOtherDomain(isPerson ? personMeantBy(text, manner) : text);
  return anyOf(
    spellings.flatMap((spelling) => {
      if (field === 'to')
        return [...(['to', 'cc', 'bcc'] as const).map((one) => leaf(one, spelling)), ...aliasFilters(spelling, manner)];
      return [leaf(field, spelling), ...(field === 'from' && !matchCase ? authorFilters(spelling) : [])];
    }),
  );
}

/** Text matches anywhere in its field, so quotes around it and a star at its end or start add nothing. */
export function bare(written: string): string {
  return written
    .normalize('NFC')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .replace(/^["“]([^"“”]+)["”]$/, '$1')
    .replace(/^\*(?=[@.\p{L}])|(?<=[@.\p{L}\p{N}])\*$/gu, '');
}

function personMeantBy(text: string, { username, onLiteral }: Manner): string {
  const isMe = /^me$/i.test(text);
  if (isMe && username.includes('@')) return username;
  const alternatives = / OR |@.*[,;].*@|\w,\w/.exec(text)?.[0];
  if (isMe) onLiteral(text);
  if (alternatives) onLiteral(alternatives === ' OR ' ? 'OR' : ',');
  return text;
}

/** An international domain travels as `xn--…`, and is typed either way. */
function withOtherDomain(text: string): string[] {
  const [, local = '', domain] = /^([^\s@]*@)?((?:[\p{L}\p{N}-]+\.)+[\p{L}\p{N}-]+)$/u.exec(text) ?? [];
  const others = domain ? [domainToASCII(domain), domainToUnicode(domain)] : [];
  return [
    text,
    ...others
      .filter((other) => other && other !== domain?.toLowerCase() && /xn--/.test(other + domain))
      .map((other) => local + other),
  ];
}

/** All mail is delivered to the user's own address, so that alone would match everything. */
function aliasFilters(text: string, { username, matchCase }: Manner): Filter[] {
  if (matchCase || !/^[!-~]+$/.test(text) || username.toLowerCase().includes(text.toLowerCase())) return [];
  return ALIAS_HEADERS.map((name) => ({ kind: 'header', name, text, isExtra: true }));
}

/** A list that rewrites From keeps the author's name there, and moves the address. */
function authorFilters(text: string): Filter[] {
  if (!/^[!-~]*[@.][!-~]*$/.test(text)) return [];
  const inHeader = (name: string, wanted = text): Filter => ({ kind: 'header', name, text: wanted, isExtra: true });
  return [
    inHeader('x-original-from'),
    allOf([inHeader('from', ' via '), anyOf(['reply-to', 'x-original-sender'].map((name) => inHeader(name)))]),
  ];
}
