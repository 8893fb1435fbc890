// Turns the arguments of a search, and its query, into one filter.
import { roleMeantBy } from '../../mailstore/mailboxes/names.ts';
import { allOf, anyOf, conjunctsOf, type Filter, not } from '../../mailstore/search/filter.ts';
import { UserError } from '../../support/errors.ts';
import { quoted } from '../../support/text.ts';
import { filterOf, type Reading, STATES } from './operators.ts';
import { type Expression, parseQuery } from './query-syntax.ts';
import { textFilter } from './text-filters.ts';
import { BOUND_FORMS, parseBound } from './time-bound.ts';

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
  in_attachments?: boolean;
  mailbox?: string;
}

export interface Search {
  filter: Filter;
  /** Junk and trash are searched too. */
  isAnywhere: boolean;
  /** What looked like search syntax, and was searched for as text. */
  literal: string[];
}

const SWITCHES = { unread: 'is:unread', flagged: 'is:flagged', has_attachment: 'has:attachment' } as const;

export function readSearch(request: SearchArguments, hasOwnLanguage: boolean, username = ''): Search {
  const { query = '', mailbox = 'all' } = request;
  const search: Search = { filter: allOf([]), isAnywhere: false, literal: [] };
  const reading: Reading = {
    query,
    hasOwnLanguage,
    username,
    matchCase: request.case_sensitive,
    inFiles: request.in_attachments,
    onLiteral: (text) => search.literal.push(text),
    onAnywhere: () => Object.assign(search, { isAnywhere: true }),
  };
  const meaning = (node: Expression): Filter => {
    if (node.kind === 'term') return filterOf(node, reading);
    return node.kind === 'not' ? not(meaning(node.of)) : (node.kind === 'and' ? allOf : anyOf)(node.of.map(meaning));
  };
  const given = [
    ...switchesIn(request),
    ...boundsIn(request),
    ...(['from', 'to', 'subject', 'body'] as const).map((field) => textFilter(field, request[field] ?? '', reading)),
    ...(mailbox.toLowerCase() === 'all' ? [] : [{ kind: 'mailbox' as const, name: mailbox }]),
  ];
  search.filter = allOf([...given, meaning(parseQuery(query))]);
  for (const one of given) for (const other of conjunctsOf(search.filter)) assertCompatible(one, other);
  return search;
}

function switchesIn(request: SearchArguments): Filter[] {
  return (Object.keys(SWITCHES) as (keyof typeof SWITCHES)[]).flatMap((name) => {
    const state = STATES.get(SWITCHES[name]) as Filter;
    if (request[name] === undefined) return [];
    return request[name] ? state : not(state);
  });
}

function boundsIn(request: SearchArguments): Filter[] {
  return (['since', 'before'] as const).flatMap((kind) => {
    const time = request[kind] ? parseBound(request[kind]) : undefined;
    if (request[kind] && time === undefined)
      throw new UserError(`${kind} is ${quoted(request[kind])}, which is not a date. Use ${BOUND_FORMS}.`);
    return time === undefined ? [] : { kind, time };
  });
}

/** An argument that nothing can meet beside the rest is a mistake, and an empty list would hide it. */
function assertCompatible(argument: Filter, other: Filter): void {
  const isEmptyStretch = (since: Filter, before: Filter): boolean =>
    since.kind === 'since' && before.kind === 'before' && since.time >= before.time;
  if (isEmptyStretch(argument, other) || isEmptyStretch(other, argument))
    throw new UserError(
      'No time is both from `since` and earlier than `before`. `before` is exclusive: for one day, give the next day.',
    );
  if (argument.kind === 'mailbox' && other.kind === 'mailbox' && roleMeantBy(argument.name) !== roleMeantBy(other.name))
    throw new UserError(
      `Two mailboxes are named, ${quoted(argument.name)} and ${quoted(other.name)}. Name one, or none to search all.`,
    );
  if (JSON.stringify(not(argument)) === JSON.stringify(other))
    throw new UserError('The query contradicts another filter. Remove one of them.');
}
