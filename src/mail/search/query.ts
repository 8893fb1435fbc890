// Turns the arguments of a search, and the words and operators of its query, into one filter.
import { roleMeantBy } from '../../mailstore/mailboxes/names.ts';
import { BINS, type Bin } from '../../mailstore/mailboxes/scope.ts';
import { allOf, anyOf, type Filter } from '../../mailstore/search/filter.ts';
import { UserError } from '../../support/errors.ts';
import { quoted } from '../../support/text.ts';
import { splitNativeQuery } from './native-query.ts';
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

export interface Search {
  filter: Filter;
  /** None for every mailbox. */
  mailbox: string | undefined;
  /** Of junk and trash, those that are searched with every mailbox. */
  bins: Bin[];
  /** What looked like search syntax, and was searched for as text. */
  literal: string[];
}

type Field = 'any' | 'from' | 'to' | 'subject' | 'body';
type Switch = 'unread' | 'flagged' | 'has_attachment';

/** An optional operator, then a quoted phrase, a group in brackets, or a word. */
const TOKEN =
  /(?:([a-z_]+):(?:(?<=\b(?:from|to|cc|subject|body|is|has|after|before):) )?)?(?:["“„«]([^"“”»]*)["”“»]|['‘]([^'‘’]+)['’](?!\w)|\(([^()]*)\)(?!\S)|(\S+))/gi;
/** What a model may mean as search syntax. A URL or a time is not. */
const SYNTAX =
  /^(([Oo][Rr]|NOT|[*|&]+|(from|to|subject):)$|-[\p{L}"(]|[({]|[a-z_]{2,}:[^\s/]|(is|has): |\p{L}+\*\p{L})/u;
const FIELDS = new Map<string, Field>([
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
  ['has:attachment', ['has_attachment', true]],
  ['has:attachments', ['has_attachment', true]],
]);
const WHEN_ON: Record<Switch, Filter> = {
  unread: { kind: 'not', of: { kind: 'flag', flag: 'seen' } },
  flagged: { kind: 'flag', flag: 'flagged' },
  has_attachment: { kind: 'attachment' },
};

/** `me` stands for the username, where that is an address. */
export function readSearch(request: SearchArguments, hasOwnLanguage: boolean, username = ''): Search {
  const reader = new SearchReader(request, username);
  if (hasOwnLanguage) reader.readNative(request.query ?? '');
  else reader.read(request.query ?? '');
  return reader.finish();
}

class SearchReader {
  private readonly filters: Filter[] = [];
  private readonly literal: string[] = [];
  private readonly switches = new Map<Switch, boolean | undefined>();
  private readonly bounds = { since: Number.NEGATIVE_INFINITY, before: Number.POSITIVE_INFINITY };
  private mailbox: string | undefined;
  private bins: Bin[] = [];

  constructor(
    private readonly request: SearchArguments,
    private readonly username: string,
  ) {
    this.mailbox = request.mailbox;
    for (const name of ['unread', 'flagged', 'has_attachment'] as const) this.switches.set(name, request[name]);
    for (const field of ['from', 'to', 'subject', 'body'] as const) this.addText(field, request[field] ?? '');
    for (const name of ['since', 'before'] as const) {
      if (request[name]) this.bounds[name] = parseBound(request[name], name);
    }
  }

  read(query: string, groupOperator = ''): void {
    for (const [token, operator = groupOperator, double, single, group, word = ''] of query.matchAll(TOKEN)) {
      if (group) {
        this.read(group, operator);
        continue;
      }
      const value = double ?? single ?? (word.replace(/^[+,"]+|[",]$/g, '') || word);
      const isKnown = token === 'AND' || this.applyOperator(operator.toLowerCase(), value);
      if (SYNTAX.test(token) && (!isKnown || token === word)) this.literal.push(token);
      if (!isKnown) this.addText('any', operator ? `${operator}:${value}` : value);
    }
  }

  readNative(query: string): void {
    const { ours, theirs, bins } = splitNativeQuery(query);
    this.read(ours);
    if (theirs) this.filters.push(theirs);
    this.bins = [...new Set([...this.bins, ...bins])];
  }

  finish(): Search {
    const { bounds, filters, bins, literal } = this;
    if (bounds.since >= bounds.before) {
      throw new UserError(
        'No time is both from `since` and earlier than `before`. `before` is exclusive: for one day, give the next day.',
      );
    }
    const dates = (['since', 'before'] as const).flatMap((kind) =>
      Number.isFinite(bounds[kind]) ? { kind, time: bounds[kind] } : [],
    );
    const switches = [...this.switches].flatMap(([name, isOn]) => {
      if (isOn === undefined) return [];
      return isOn ? WHEN_ON[name] : negated(WHEN_ON[name]);
    });
    const mailbox = this.mailbox?.toLowerCase() === 'all' ? undefined : this.mailbox;
    return { filter: allOf([...switches, ...dates, ...filters]), mailbox, bins, literal };
  }

  /** Text matches anywhere in its field, so quotes around it and a star at its end or start add nothing. */
  private addText(field: Field, written: string): void {
    const isPerson = field === 'from' || field === 'to';
    // Servers write the name and quotes around an address in their own ways.
    const address = isPerson ? /<([^<>\s]+@[^<>\s]+)>\s*$/.exec(written)?.[1] : undefined;
    const text = (address ?? written)
      .normalize('NFC')
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim()
      .replace(/^["“]([^"“”]+)["”]$/, '$1')
      .replace(/^\*(?=[@.\p{L}])|(?<=[@.\p{L}\p{N}])\*$/gu, '');
    if (!text) return;
    const spellings = isPerson ? this.spellingsOfPerson(text) : [text];
    const fields = field === 'to' ? (['to', 'cc', 'bcc'] as const) : [field];
    const matchCase = this.request.case_sensitive;
    const all = fields.flatMap((one) =>
      spellings.map((text): Filter => ({ kind: 'text', field: one, text, matchCase })),
    );
    this.filters.push(...(all.length > 1 ? [anyOf(all)] : all));
  }

  /** Some mail programs put the family name first. */
  private spellingsOfPerson(text: string): string[] {
    const isMe = /^me$/i.test(text);
    if (isMe && this.username.includes('@')) return [this.username];
    const alternatives = / OR |@.*[,;].*@|\w,\w/.exec(text)?.[0];
    if (isMe) this.literal.push(text);
    if (alternatives) this.literal.push(alternatives === ' OR ' ? 'OR' : ',');
    const [, given, family] = /^([^@,]+) ([^\s@,]+)$/.exec(text) ?? [];
    return family ? [text, `${family}, ${given}`] : [text];
  }

  /** False if the word before the colon is not an operator, as in a URL or a time. */
  private applyOperator(operator: string, value: string): boolean {
    const [field, flag] = [FIELDS.get(operator), SWITCHES.get(`${operator}:${value.toLowerCase()}`)];
    if (field) {
      this.addText(field, value);
    } else if (flag) {
      if (this.switches.get(flag[0]) === !flag[1])
        throw new UserError(`${operator}:${value} contradicts another filter. Remove one of them.`);
      this.switches.set(...flag);
    } else if (/^(after|since|newer_than)$/.test(operator)) {
      this.bounds.since = Math.max(this.bounds.since, parseBound(value, `${operator}:`));
    } else if (/^(before|older_than)$/.test(operator)) {
      this.bounds.before = Math.min(this.bounds.before, parseBound(value, `${operator}:`));
    } else if (operator === 'in' && value.toLowerCase() === 'anywhere') {
      this.bins = BINS;
    } else if (/^(in|label|folder)$/.test(operator)) {
      this.nameMailbox(value);
    } else {
      return false;
    }
    return true;
  }

  private nameMailbox(name: string): void {
    const { mailbox = 'all' } = this;
    if (roleMeantBy(mailbox) !== 'all' && roleMeantBy(mailbox) !== roleMeantBy(name)) {
      throw new UserError(
        `Two mailboxes are named, ${quoted(mailbox)} and ${quoted(name)}. Name one, or none to search all.`,
      );
    }
    this.mailbox = name;
  }
}

function negated(filter: Filter): Filter {
  return filter.kind === 'not' ? filter.of : { kind: 'not', of: filter };
}
