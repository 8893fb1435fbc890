// Divides a filter between the server and us, by what this server is known to honour.
import type { Criterion } from '../../imap/commands/search.ts';
import { anyOf, conjunctsOf, type Filter, HEADER_FIELDS } from './filter.ts';
import type { Fault } from './keys.ts';
import { type Searcher, translate } from './translate.ts';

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

export function narrow(filter: Filter, searcher: Searcher): Plan {
  const plan: Plan = { sure: [], loose: [], rest: [], skipsBodies: false, faults: [] };
  for (const conjunct of conjunctsOf(filter)) {
    const { criterion, mayMiss, mayExceed, faults: met } = translate(conjunct, searcher);
    if (criterion && mayMiss) plan.loose.push({ filter: conjunct, criterion });
    else if (criterion) plan.sure.push(criterion);
    // The order of results keeps to the dates, whatever the server does with them.
    if (conjunct.kind === 'since' || conjunct.kind === 'before') continue;
    plan.faults.push(...met);
    // Reading every body for a word that is most often in a subject would make the usual search the slowest.
    if (!criterion && met.length && conjunct.kind === 'text' && conjunct.field === 'any' && !conjunct.inFiles) {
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
