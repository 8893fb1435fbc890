import {
  assertSearchWorks,
  type Criterion,
  ignoresText,
  isCharsetRefusal,
  searchUids,
  sortUids,
} from '../../imap/commands/search.ts';
import type { Session } from '../../imap/session.ts';
import { type Filter, spellingsOf, type Term } from '../../mail/search/query.ts';
import { isAscii } from '../../support/text.ts';
import type { Matches } from './arrival-order.ts';

export interface Narrowed extends Matches {
  /** The terms that the server did not apply, and why. */
  unsearched?: { terms: Term[]; reason: string };
}

const KEYS = { any: ['TEXT'], from: ['FROM'], to: ['TO', 'CC', 'BCC'], subject: ['SUBJECT'], body: ['BODY'] } as const;

/** Has the server apply as much of a filter as it can to the open mailbox. */
export async function narrow(session: Session, filter: Filter): Promise<Narrowed> {
  const criteria = criteriaFor(filter, filter.terms);
  if (session.mailbox?.exists === 0) return { criteria, uids: [], isSorted: true };
  let matches: Narrowed;
  try {
    matches = await run(session, criteria);
  } catch (error) {
    if (session.isGmail || !isCharsetRefusal(error, criteria)) throw error;
    const terms = filter.terms.filter(({ text }) => !isAscii(text));
    const rest = filter.terms.filter((term) => !terms.includes(term));
    matches = {
      ...(await run(session, criteriaFor(filter, rest))),
      unsearched: { terms, reason: 'cannot search for non-ASCII text' },
    };
  }
  const [hit] = matches.uids;
  if (session.isGmail) return matches;
  if (hit === undefined) await assertSearchWorks(session);
  else if (matches.criteria.length && (await ignoresText(session, hit)))
    return { ...matches, unsearched: { terms: filter.terms, reason: 'ignores what is searched for' } };
  return matches;
}

async function run(session: Session, criteria: Criterion[]): Promise<Matches> {
  const sorted = await sortUids(session, criteria);
  return { criteria, uids: sorted ?? (await searchUids(session, criteria)), isSorted: sorted !== undefined };
}

function criteriaFor({ gmailQuery, since, before, unread, flagged }: Filter, terms: Term[]): Criterion[] {
  const criteria: Criterion[] = [];
  if (unread !== undefined) criteria.push({ flag: unread ? 'UNSEEN' : 'SEEN' });
  if (flagged !== undefined) criteria.push({ flag: flagged ? 'FLAGGED' : 'UNFLAGGED' });
  if (since !== undefined) criteria.push({ roughlySince: since });
  if (before !== undefined) criteria.push({ roughlyBefore: before });
  if (gmailQuery) criteria.push({ field: 'X-GM-RAW', text: gmailQuery });
  for (const term of gmailQuery ? terms.filter(({ field }) => field !== 'any') : terms) {
    const anyOf = KEYS[term.field].flatMap((field) => spellingsOf(term).map((text) => ({ field, text })));
    criteria.push({ anyOf });
  }
  return criteria;
}
