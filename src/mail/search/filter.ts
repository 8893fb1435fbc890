import { UserError } from '../../errors.ts';
import { quoted } from '../../text.ts';
import { DAY_MS } from '../../time.ts';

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

const TOKEN = /(?:([a-z_]+):)?(?:["“„«]([^"“”»]*)["”“»]|(\S+))/gi;
const FIELDS = new Map<string, Term['field']>([
  ['from', 'from'],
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
const DAYS_PER = new Map([
  ['h', 1 / 24],
  ['d', 1],
  ['w', 7],
  ['m', 30],
  ['y', 365],
]);

export function buildFilter(request: SearchArguments, isGmail: boolean): Filter {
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
  for (const [token, operator = '', phrase, word = ''] of query.matchAll(TOKEN)) {
    const looksLikeSyntax =
      phrase === undefined && /^(OR$|NOT$|-\p{L}|(is|has|larger|smaller|size|category):)/u.test(token);
    // On Gmail the words are kept only so that their case can be checked.
    if (isGmail ? operator || looksLikeSyntax : applyOperator(filter, operator.toLowerCase(), phrase ?? word)) continue;
    if (looksLikeSyntax) filter.literal.push(token);
    if (token !== 'AND')
      addTerm(
        filter,
        'any',
        operator ? `${operator}:${phrase ?? word}` : (phrase ?? (word.replace(/^"|"$/g, '') || word)),
      );
  }
  if (filter.since !== undefined && filter.before !== undefined && filter.since >= filter.before) {
    throw new UserError(
      'No time is both from `since` and earlier than `before`. `before` is exclusive: for one day, give the next day.',
    );
  }
  return filter;
}

function addTerm(filter: Filter, field: Term['field'], written: string): void {
  // Servers write the name and quotes around an address in their own ways.
  const address = field === 'from' || field === 'to' ? /<([^<>\s]+@[^<>\s]+)>\s*$/.exec(written)?.[1] : undefined;
  const text = (address ?? written)
    .normalize('NFC')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  if (text) filter.terms.push({ field, text });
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

/** A day in the user's zone, an ISO time, or for `newer_than:` and `older_than:` an age such as `7d`. */
function parseBound(text: string, name: string): number {
  const [, amount, unit = ''] = (name.includes('_than') && /^(\d{1,4})([hdwmy])$/.exec(text)) || [];
  if (amount) return Date.now() - Number(amount) * (DAYS_PER.get(unit) ?? 1) * DAY_MS;
  const [, year, month = '', day = '', clock = '00:00', zone = ''] =
    /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[t ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(z|[+-]\d\d:?\d\d)?)?$/i.exec(text.trim()) ??
    [];
  const date = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  const time = Date.parse(`${date}T${clock}${zone.toUpperCase().replace(/(\d\d)(\d\d)$/, '$1:$2')}`);
  // Date.parse reads 30 February as a day in March.
  if (!Number.isNaN(time) && new Date(`${date}T00:00Z`).toISOString().startsWith(date)) return time;
  throw new UserError(
    `${name} is ${quoted(text)}, which is not a date. Use YYYY-MM-DD, or an ISO time such as 2026-03-01T09:30:00+01:00.`,
  );
}
