// Divides a filter between the server and us, by what this server is known to honour.
import type { Criterion } from '../../imap/commands/search.ts';
import type { Server } from '../../imap/server.ts';
import { isAscii } from '../../support/text.ts';
import { isProtonBridge } from '../quirks/copies-under-labels.ts';
import { hasLabels } from '../quirks/labels.ts';
import { anyOf, conjunctsOf, type Filter, HEADER_FIELDS, type Text } from './filter.ts';
import { type Fault, type Faults, textCriterion } from './keys.ts';

export interface Plan {
  /** These lose no match. */
  sure: Criterion[];
  /** The filters of which the server finds only some matches, with the criteria that find those. */
  loose: { filter: Filter; criterion: Criterion }[];
  /** The filters that are decided here, on each message that the server gives. */
  rest: Filter[];
  /** Some of `rest` may be met by a body, and is decided on headers alone. */
  skipsBodies: boolean;
  /** Why the server is not left to it. */
  faults: Fault[];
}

interface Translation {
  /** None if the server is of no help. */
  criterion?: Criterion;
  mayMiss?: boolean;
  mayExceed?: boolean;
  faults: Fault[];
}

const FLAG_KEYS = { seen: ['UNSEEN', 'SEEN'], flagged: ['UNFLAGGED', 'FLAGGED'] } as const;

export function narrow(filter: Filter, server: Server, faults: Faults): Plan {
  const plan: Plan = { sure: [], loose: [], rest: [], skipsBodies: false, faults: [] };
  for (const conjunct of conjunctsOf(filter)) {
    const { criterion, mayMiss, mayExceed, faults: met } = translate(conjunct, server, faults);
    if (criterion && mayMiss) plan.loose.push({ filter: conjunct, criterion });
    else if (criterion) plan.sure.push(criterion);
    // The order of results keeps to the dates, whatever the server does with them.
    if (conjunct.kind === 'since' || conjunct.kind === 'before') continue;
    plan.faults.push(...met);
    // Reading every body for a word that is most often in a subject would make the usual search the slowest.
    if (!criterion && conjunct.kind === 'text' && conjunct.field === 'any') {
      plan.rest.push(anyOf(HEADER_FIELDS.map((field) => ({ ...conjunct, field }))));
      plan.skipsBodies = true;
    } else if (!criterion || mayExceed) {
      plan.rest.push(conjunct);
    }
  }
  return plan;
}

/** Gmail takes its own query in one piece. */
export function joined(criteria: Criterion[]): Criterion[] {
  const queries = criteria.flatMap((one) => ('field' in one && one.field === 'X-GM-RAW' ? one.text : []));
  if (queries.length < 2) return criteria;
  const others = criteria.filter((one) => !('field' in one && one.field === 'X-GM-RAW'));
  return [...others, { field: 'X-GM-RAW', text: queries.join(' ') }];
}

function translate(filter: Filter, server: Server, faults: Faults): Translation {
  const unless = (fault: Fault | undefined, criterion: Criterion, mayExceed = false): Translation =>
    fault ? { faults: [fault] } : { criterion, mayExceed, faults: [] };
  switch (filter.kind) {
    case 'and':
    case 'or':
      return combine(
        filter.kind,
        filter.of.map((one) => translate(one, server, faults)),
      );
    case 'not': {
      if (filter.of.kind === 'flag') return unless(faults.get('flag'), { flag: FLAG_KEYS[filter.of.flag][0] });
      const { criterion, mayMiss, mayExceed, faults: met } = translate(filter.of, server, faults);
      return { criterion: criterion && !mayMiss && !mayExceed ? { not: criterion } : undefined, faults: met };
    }
    case 'text':
      return translateText(filter, server, faults);
    case 'flag':
      return unless(faults.get('flag'), { flag: FLAG_KEYS[filter.flag][1] });
    case 'since':
      return unless(faults.get('date'), { roughlySince: filter.time }, true);
    case 'before':
      return unless(faults.get('date'), { roughlyBefore: filter.time }, true);
    case 'attachment':
      return { faults: [] };
    case 'link': {
      const { header, id } = filter;
      // Some senders leave the brackets out, so the bare id is always sought.
      const needsBrackets = faults.get(header) === 'whole words' || faults.get('message-id') === 'whole words';
      const criterion = { anyOf: (needsBrackets ? [`<${id}>`, id] : [id]).map((text) => ({ header, text })) };
      const fault = faults.get(header) === 'whole words' ? undefined : faults.get(header);
      return unless(fault ?? (isAscii(id) ? undefined : faults.get('non-ascii')), criterion, true);
    }
    case 'thread':
      return unless(faults.get('all'), { gmailThread: filter.id });
    case 'native': {
      const criterion = { field: 'X-GM-RAW', text: filter.query } as const;
      return { criterion, mayMiss: filter.holdsText, faults: filter.holdsText ? ['whole words'] : [] };
    }
  }
}

function combine(kind: 'and' | 'or', parts: Translation[]): Translation {
  const criteria = parts.flatMap(({ criterion }) => criterion ?? []);
  const faults = parts.flatMap((part) => part.faults);
  if (!criteria.length) return { faults };
  const isPartial = criteria.length < parts.length;
  return {
    criterion: kind === 'or' ? { anyOf: criteria } : { allOf: criteria },
    mayMiss: parts.some(({ mayMiss }) => mayMiss) || (isPartial && kind === 'or'),
    mayExceed: parts.some(({ mayExceed }) => mayExceed) || (isPartial && kind === 'and'),
    faults,
  };
}

function translateText(filter: Text, server: Server, faults: Faults): Translation {
  const { field, text, matchCase } = filter;
  const own = faults.get(field);
  const undecoded = faults.has('encoded') || isProtonBridge(server) ? 'undecoded' : undefined;
  const forText = isAscii(text) ? undefined : (faults.get('non-ascii') ?? undecoded);
  if (forText) return { faults: [forText] };
  if (own && own !== 'whole words') {
    if (field !== 'any') return { faults: [own] };
    return translate(
      anyOf([...HEADER_FIELDS, 'body' as const].map((one) => ({ ...filter, field: one }))),
      server,
      faults,
    );
  }
  // An address is never encoded.
  const fault = own ?? (text.includes('@') && field !== 'subject' && field !== 'body' ? undefined : undecoded);
  const asQuery =
    /^[\p{L}\p{N}][^\s"(){}:]*$/u.test(text) && !/^(OR|AND|AROUND)$/.test(text)
      ? text
      : `"${text.replaceAll('"', ' ')}"`;
  const criterion: Criterion =
    field === 'any' && hasLabels(server) ? { field: 'X-GM-RAW', text: asQuery } : textCriterion(field, text);
  return { criterion, mayMiss: !!fault, mayExceed: matchCase, faults: fault ? [fault] : [] };
}
