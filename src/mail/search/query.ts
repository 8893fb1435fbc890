import { UserError } from '../../support/errors.ts';
import { quoted } from '../../support/text.ts';
import { parseBound } from './time-bound.ts';

export interface SearchArguments {
  query?: string;
  from?: string;
  to?: string;
  subject?: string;
  body?: string;
  since?: string;
  before?: string;
  unread?: boolean;
  flagged?: boolean;
  has_attachment?: boolean;
  case_sensitive?: boolean;
  mailbox?: string;
}

export interface Term {
  field: 'any' | 'from' | 'to' | 'subject' | 'body';
  text: string;
}

/** Everything that a message must satisfy. */
export interface Filter {
  terms: Term[];
  /** Gmail reads the query itself. */
  gmailQuery?: string;
  since?: number;
  before?: number;
  unread?: boolean;
  flagged?: boolean;
  hasAttachment?: boolean;
  caseSensitive: boolean;
  mailbox?: string;
  /** Junk and trash too. */
  anywhere?: boolean;
  /** What looked like search syntax, and was searched for as text. */
  literal: string[];
}

type Switch = 'unread' | 'flagged' | 'hasAttachment';

/** An optional operator, then a quoted phrase, a group in brackets, or a word. */
const TOKEN =
  /(?:([a-z_]+):(?:(?<=\b(?:from|to|cc|subject|body|is|has|after|before):) )?)?(?:["“„«]([^"“”»]*)["”“»]|['‘]([^'‘’]+)['’](?!\w)|\(([^()]*)\)(?!\S)|(\S+))/gi;
/** What a model may mean as search syntax. A URL or a time is not. */
const SYNTAX =
  /^(([Oo][Rr]|NOT|[*|&]+|(from|to|subject):)$|-[\p{L}"(]|[({]|[a-z_]{2,}:[^\s/]|(is|has): |\p{L}+\*\p{L})/u;
const FIELDS = new Map<string, Term['field']>([
  ['from', 'from'],
  ['sender', 'from'],
  ['to', 'to'],
  ['cc', 'to'],
  ['bcc', 'to'],
  ['subject', 'subject'],
  ['body', 'body'],
  ['filename', 'any'],
]);
const SWITCHES = new Map<string, [Switch, boolean]>([
  ['is:unread', ['unread', true]],
  ['is:read', ['unread', false]],
  ['is:flagged', ['flagged', true]],
  ['is:starred', ['flagged', true]],
  ['has:attachment', ['hasAttachment', true]],
  ['has:attachments', ['hasAttachment', true]],
]);

/** `me` stands for the username, where that is an address. */
export function buildFilter(request: SearchArguments, isGmail: boolean, username = ''): Filter {
  const { query = '', unread, flagged, has_attachment: hasAttachment, mailbox } = request;
  const filter: Filter = {
    terms: [],
    unread,
    flagged,
    hasAttachment,
    mailbox,
    caseSensitive: !!request.case_sensitive,
    literal: [],
  };
  for (const field of ['from', 'to', 'subject', 'body'] as const) addTerm(filter, field, request[field] ?? '');
  if (request.since) filter.since = parseBound(request.since, 'since');
  if (request.before) filter.before = parseBound(request.before, 'before');
  if (isGmail && query) filter.gmailQuery = query;
  readQuery(filter, query, isGmail);
  for (const term of filter.terms.filter(({ field, text }) => isPerson(field) && /^me$/i.test(text))) {
    if (username.includes('@')) term.text = username;
    else filter.literal.push(term.text);
  }
  if (filter.since !== undefined && filter.before !== undefined && filter.since >= filter.before) {
    throw new UserError(
      'No time is both from `since` and earlier than `before`. `before` is exclusive: for one day, give the next day.',
    );
  }
  return filter;
}

function readQuery(filter: Filter, query: string, isGmail: boolean, groupOperator = ''): void {
  for (const [token, operator = groupOperator, double, single, group, word = ''] of query.matchAll(TOKEN)) {
    const phrase = double ?? single;
    const looksLikeSyntax = SYNTAX.test(token);
    // On Gmail the words are kept only so that their case can be checked.
    if (isGmail && (operator || looksLikeSyntax || group)) continue;
    if (group) {
      readQuery(filter, group, isGmail, operator);
      continue;
    }
    const value = phrase ?? (word.replace(/^[+,"]+|[",]$/g, '') || word);
    const isKnown = token === 'AND' || applyOperator(filter, operator.toLowerCase(), value);
    if (looksLikeSyntax && (!isKnown || token === word)) filter.literal.push(token);
    if (!isKnown) addTerm(filter, 'any', operator ? `${operator}:${value}` : value);
  }
}

function isPerson(field: Term['field']): boolean {
  return field === 'from' || field === 'to';
}

/** Text matches anywhere in its field, so quotes around it and a star at its end or start add nothing. */
function addTerm(filter: Filter, field: Term['field'], written: string): void {
  // Servers write the name and quotes around an address in their own ways.
  const address = isPerson(field) ? /<([^<>\s]+@[^<>\s]+)>\s*$/.exec(written)?.[1] : undefined;
  const text = (address ?? written)
    .normalize('NFC')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .replace(/^["“]([^"“”]+)["”]$/, '$1')
    .replace(/^\*(?=[@.\p{L}])|(?<=[@.\p{L}\p{N}])\*$/gu, '');
  const alternatives = isPerson(field) ? / OR |@.*[,;].*@|\w,\w/.exec(text)?.[0] : undefined;
  if (alternatives) filter.literal.push(alternatives === ' OR ' ? 'OR' : ',');
  if (text) filter.terms.push({ field, text });
}

/** The ways in which a term may be written in mail. Exchange puts the family name first. */
export function spellingsOf({ field, text }: Term): string[] {
  const [, given, family] = (isPerson(field) && /^([^@,]+) ([^\s@,]+)$/.exec(text)) || [];
  return family ? [text, `${family}, ${given}`] : [text];
}

/** False if the word before the colon is not an operator, as in a URL or a time. */
function applyOperator(filter: Filter, operator: string, value: string): boolean {
  const [field, flag] = [FIELDS.get(operator), SWITCHES.get(`${operator}:${value.toLowerCase()}`)];
  if (field) {
    addTerm(filter, field, value);
  } else if (flag) {
    if (filter[flag[0]] === !flag[1])
      throw new UserError(`${operator}:${value} contradicts another filter. Remove one of them.`);
    filter[flag[0]] = flag[1];
  } else if (/^(after|since|newer_than)$/.test(operator)) {
    filter.since = Math.max(filter.since ?? Number.NEGATIVE_INFINITY, parseBound(value, `${operator}:`));
  } else if (/^(before|older_than)$/.test(operator)) {
    filter.before = Math.min(filter.before ?? Number.POSITIVE_INFINITY, parseBound(value, `${operator}:`));
  } else if (operator === 'in' && value.toLowerCase() === 'anywhere') {
    filter.anywhere = true;
  } else if (/^(in|label|folder)$/.test(operator)) {
    if (filter.mailbox && filter.mailbox.toLowerCase() !== value.toLowerCase()) {
      throw new UserError(
        `Two mailboxes are named, ${quoted(filter.mailbox)} and ${quoted(value)}. Name one, or none to search all.`,
      );
    }
    filter.mailbox = value;
  } else {
    return false;
  }
  return true;
}
