// What each term of a query means.
import { roleMeantBy } from '../../mailstore/mailboxes/names.ts';
import { allOf, type Filter, not } from '../../mailstore/search/filter.ts';
import { quoted } from '../../support/text.ts';
import { queryError, type Term } from './query-syntax.ts';
import { bare, type Field, type Manner, textFilter } from './text-filters.ts';
import { BOUND_FORMS, parseBound } from './time-bound.ts';

export interface Reading extends Manner {
  query: string;
  /** The server answers operators of its own. */
  hasOwnLanguage: boolean;
  /** Called for `in:anywhere`. */
  onAnywhere(): void;
}

const FIELDS = new Map<string, Field>(
  Object.entries({
    '': 'any',
    from: 'from',
    sender: 'from',
    to: 'to',
    cc: 'to',
    bcc: 'to',
    subject: 'subject',
    body: 'body',
  } as const),
);
const BOUNDS = new Map(
  Object.entries({
    after: 'since',
    since: 'since',
    newer_than: 'since',
    before: 'before',
    older_than: 'before',
  } as const),
);
const [SEEN, FLAGGED, ANSWERED, DRAFT] = (['seen', 'flagged', 'answered', 'draft'] as const).map(
  (flag): Filter => ({ kind: 'flag', flag }),
) as [Filter, Filter, Filter, Filter];
const [BULK, MINE, LAST, ATTACHED] = (['bulk', 'mine', 'last', 'attachment'] as const).map(
  (kind): Filter => ({ kind }),
) as [Filter, Filter, Filter, Filter];

export const STATES = new Map(
  Object.entries({
    'is:unread': not(SEEN),
    'is:read': SEEN,
    'is:flagged': FLAGGED,
    'is:starred': FLAGGED,
    'is:bulk': BULK,
    'is:unanswered': allOf([not(ANSWERED), not(MINE), not(BULK), LAST]),
    'is:awaiting': allOf([MINE, not(DRAFT), LAST]),
    'has:attachment': ATTACHED,
    'has:attachments': ATTACHED,
  }),
);
/** Operators that are known, but only to some servers. */
const SERVERS_OWN = /^(category|deliveredto|rfc822msgid|size|older|newer|around)$/;
/** Of those, the ones that match no text. */
const TEXTLESS = /^(is|has|in|label|category|older|newer|size|rfc822msgid)$/;
/** What a model may mean as search syntax. A web address or a time is not. */
const LOOKS_LIKE_SYNTAX = /^((or|Or|[*&]+)$|\p{L}+\*\p{L})/u;
const BYTES_PER = new Map(Object.entries({ '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 }));

export function filterOf(term: Term, reading: Reading): Filter {
  const { operator, value, written } = term;
  const refuse = (problem: string): never => {
    throw queryError(reading.query, term.at, problem);
  };
  const native: Filter = {
    kind: 'native',
    query: operator === 'around' ? value : `${operator}:${term.isQuoted ? `"${value}"` : value}`,
    holdsText: !TEXTLESS.test(operator),
  };
  const [field, bound, state] = [
    FIELDS.get(operator),
    BOUNDS.get(operator),
    STATES.get(`${operator}:${value.toLowerCase()}`),
  ];
  if (!operator && !term.isQuoted && LOOKS_LIKE_SYNTAX.test(value)) reading.onLiteral(value);
  if (field) return textFilter(field, value, reading);
  if (state) return state;
  if (bound)
    return {
      kind: bound,
      time: parseBound(value) ?? refuse(`${operator}: is ${quoted(value)}, which is not a date. Use ${BOUND_FORMS}`),
    };
  switch (operator) {
    case 'filename':
      return { kind: 'filename', text: bare(value) };
    case 'list':
      return { kind: 'header', name: 'list-id', text: bare(value).replace(/^<|>$/g, '').replace('@', '.') };
    case 'larger':
    case 'smaller':
      return {
        kind: operator,
        bytes:
          bytesIn(value) ?? refuse(`${operator}: is ${quoted(value)}, which is not a size. Use one such as 5M or 200k`),
      };
    case 'in':
    case 'label':
    case 'folder':
      return placeFilter(value, reading, operator === 'folder' ? undefined : native);
    case 'is':
    case 'has':
      if (reading.hasOwnLanguage) return /^is:(spam|trash)$/i.test(written) ? placeFilter(value, reading) : native;
      return refuse(`${quoted(written)} is not known to this server`);
  }
  if (SERVERS_OWN.test(operator))
    return reading.hasOwnLanguage
      ? native
      : refuse(`This server cannot answer ${quoted(written)}, which only Gmail knows`);
  reading.onLiteral(written);
  return textFilter('any', `${operator}:${value}`, reading);
}

/** A server with labels knows them by names of its own, but it looks for junk and trash only where they are open. */
function placeFilter(value: string, { hasOwnLanguage, onAnywhere }: Reading, native?: Filter): Filter {
  const name = value.replace(/^bin$/i, hasOwnLanguage ? 'trash' : '$&');
  if (/^anywhere$/i.test(name)) onAnywhere();
  if (/^(anywhere|all)$/i.test(name)) return allOf([]);
  return hasOwnLanguage && native && !/^(junk|trash)$/.test(roleMeantBy(name)) ? native : { kind: 'mailbox', name };
}

function bytesIn(size: string): number | undefined {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)([kmg]?)i?b?$/.exec(size.toLowerCase()) ?? [];
  return amount === undefined
    ? undefined
    : Math.min(2 ** 32 - 1, Math.round(Number(amount) * (BYTES_PER.get(unit) ?? 1)));
}
