// What a server can be asked about a filter.
import type { Criterion } from '../../imap/commands/search.ts';
import { isAscii } from '../../support/text.ts';
import type { MailAccount } from '../mail-account.ts';
import { isProtonBridge } from '../quirks/copies-under-labels.ts';
import { hasLabels } from '../quirks/labels.ts';
import { anyOf, type Filter, HEADER_FIELDS, hasLeaf, leavesOf, type Text } from './filter.ts';
import { type Fault, type Faults, LINK_HEADERS, textCriterion } from './keys.ts';
import { otherNameOrders, requiredTexts } from './spellings.ts';

/** An account's server, and what it is known to get wrong. */
export interface Searcher {
  account: MailAccount;
  faults: Faults;
}

export interface Translation {
  /** Finds the matches. None if the server is of no help. */
  criterion?: Criterion | undefined;
  mayMiss?: boolean | undefined;
  mayExceed?: boolean | undefined;
  /** Finds only matches, if not all of them. */
  proof?: Criterion | undefined;
  faults: Fault[];
}

const NO_HELP: Translation = { faults: [] };
const FLAG_KEYS = {
  seen: ['UNSEEN', 'SEEN'],
  flagged: ['UNFLAGGED', 'FLAGGED'],
  answered: ['UNANSWERED', 'ANSWERED'],
} as const;
/** How a file's name is written where a server may not decode it. */
const ENCODED_NAMES = ['name*', 'name="=?', 'name==?'];
const BULK_MARKS: Criterion = {
  anyOf: [
    { header: 'list-id', text: '.' },
    { header: 'list-unsubscribe', text: ':' },
    { header: 'precedence', text: 'bulk' },
    { header: 'auto-submitted', text: 'auto-' },
  ],
};

export function translate(filter: Filter, searcher: Searcher): Translation {
  const { account, faults } = searcher;
  const isGmail = hasLabels(account.server);
  switch (filter.kind) {
    case 'and':
    case 'or':
      return translateGroup(filter.kind, filter.of, searcher);
    case 'not': {
      if (filter.of.kind === 'flag' && filter.of.flag !== 'draft')
        return exactly({ flag: FLAG_KEYS[filter.of.flag][0] }, faults.get('flag'));
      if (filter.of.kind === 'native') return exactly({ not: { field: 'X-GM-RAW', text: filter.of.query } });
      const { criterion, mayMiss, mayExceed, proof, faults: met } = translate(filter.of, searcher);
      return {
        criterion: proof && { not: proof },
        mayExceed: mayMiss || mayExceed || !criterion,
        proof: criterion && !mayMiss ? { not: criterion } : undefined,
        faults: met,
      };
    }
    case 'text':
      return filter.inFiles || filter.isUnfound ? NO_HELP : translateText(filter, searcher);
    case 'header': {
      const fault = headerFault(faults) ?? (isAscii(filter.text) ? undefined : faults.get('non-ascii'));
      const [criterion, wholeWords] = [
        { header: filter.name, text: filter.text },
        faults.get('from') === 'whole words',
      ];
      return wholeWords && !fault
        ? { criterion, proof: criterion, mayMiss: true, faults: ['whole words'] }
        : exactly(criterion, fault);
    }
    case 'flag':
      return filter.flag === 'draft' ? NO_HELP : exactly({ flag: FLAG_KEYS[filter.flag][1] }, faults.get('flag'));
    case 'since':
      return roughly({ roughlySince: filter.time }, faults.get('date'));
    case 'before':
      return roughly({ roughlyBefore: filter.time }, faults.get('date'));
    case 'larger':
    case 'smaller':
      return exactly(
        { size: filter.kind, bytes: filter.bytes },
        faults.get('size') ?? faults.get('flag') ?? faults.get('date'),
      );
    case 'attachment':
      return isGmail ? roughly({ field: 'X-GM-RAW', text: 'has:attachment' }) : NO_HELP;
    case 'filename':
      return isGmail ? translate({ kind: 'attachment' }, searcher) : translateFilename(filter.text, searcher);
    case 'bulk':
      return { proof: headerFault(faults) || isGmail ? undefined : BULK_MARKS, faults: [] };
    case 'mine': {
      const { username } = account.stored;
      const own = literally({ kind: 'text', field: 'from', text: username }, searcher);
      if (isGmail) return roughly({ anyOf: [textCriterion('from', username), { field: 'X-GM-RAW', text: 'in:sent' }] });
      return own.criterion && !own.mayMiss ? roughly(own.criterion) : NO_HELP;
    }
    case 'last':
    case 'mailbox':
      return NO_HELP;
    case 'link': {
      const { header, id } = filter;
      // Some senders leave the brackets out, so the bare id is always sought.
      const needsBrackets = faults.get(header) === 'whole words' || faults.get('message-id') === 'whole words';
      const criterion = { anyOf: (needsBrackets ? [`<${id}>`, id] : [id]).map((text) => ({ header, text })) };
      const fault = faults.get(header) === 'whole words' ? undefined : faults.get(header);
      return roughly(criterion, fault ?? (isAscii(id) ? undefined : faults.get('non-ascii')));
    }
    case 'thread':
      return exactly({ gmailThread: filter.id }, faults.get('all'));
    case 'native':
      return {
        ...exactly({ field: 'X-GM-RAW', text: filter.query }),
        mayMiss: filter.holdsText,
        faults: filter.holdsText ? ['whole words'] : [],
      };
  }
}

function exactly(criterion: Criterion, fault?: Fault): Translation {
  return fault ? { faults: [fault] } : { criterion, proof: criterion, faults: [] };
}

function roughly(criterion: Criterion | undefined, fault?: Fault): Translation {
  return fault ? { faults: [fault] } : { criterion, mayExceed: true, faults: [] };
}

/** A server that fails on one header's name is not trusted with another. */
function headerFault(faults: Faults): Fault | undefined {
  return (['header', 'from', ...LINK_HEADERS] as const)
    .map((key) => faults.get(key))
    .find((fault) => fault && fault !== 'whole words');
}

function translateGroup(kind: 'and' | 'or', all: Filter[], searcher: Searcher): Translation {
  const isExtra = (filter: Filter): boolean => leavesOf(filter).every((leaf) => leaf.kind === 'header' && leaf.isExtra);
  const filters = headerFault(searcher.faults) && !all.every(isExtra) ? all.filter((filter) => !isExtra(filter)) : all;
  const parts = filters.map((filter) => translate(filter, searcher));
  const join = (criteria: Criterion[]): Criterion | undefined => {
    if (criteria.length <= 1) return criteria[0];
    return kind === 'or' ? { anyOf: criteria } : { allOf: criteria };
  };
  const [criteria, proofs] = [
    parts.flatMap(({ criterion }) => criterion ?? []),
    parts.flatMap(({ proof }) => proof ?? []),
  ];
  const isPartial = criteria.length < parts.length;
  const mayMiss = parts.some((part) => part.criterion && part.mayMiss) || (isPartial && kind === 'or');
  // What a faulty server misses is sought among the newest headers, which do not settle everything.
  const isBeyondHeaders = (filter: Filter, n: number): boolean =>
    hasLeaf(filter, 'attachment', 'filename', 'last') ||
    (kind === 'or' && !parts[n]?.criterion && !parts[n]?.faults.length);
  return {
    criterion: mayMiss && filters.some(isBeyondHeaders) ? undefined : join(criteria),
    mayMiss,
    mayExceed: parts.some(({ mayExceed }) => mayExceed) || (isPartial && kind === 'and'),
    proof: kind === 'or' || proofs.length === parts.length ? join(proofs) : undefined,
    faults: parts.flatMap((part) => part.faults),
  };
}

/** A sound server is asked for the parts that every spelling has, and the rest is decided here. */
function translateText(filter: Text, searcher: Searcher): Translation {
  const { field, text } = filter;
  const isName = !/^(subject|body|any)$/.test(field);
  const asked = (spelling: string): Translation => literally({ ...filter, text: spelling }, searcher);
  const own = asked(text);
  const required = requiredTexts(text, /^(body|any)$/.test(field) ? 'body' : 'header', isName);
  const parts = required?.map((spellings) => spellings.map(asked));
  if (parts?.flat().every(({ criterion, mayMiss }) => criterion && !mayMiss)) {
    const criteria = parts.map((some): Criterion => ({ anyOf: some.flatMap(({ criterion }) => criterion ?? []) }));
    return { ...roughly({ allOf: criteria }), proof: own.proof };
  }
  const orders = isName && own.criterion ? otherNameOrders(text).flatMap((order) => asked(order).criterion ?? []) : [];
  return own.criterion && orders.length
    ? { ...own, criterion: { anyOf: [own.criterion, ...orders] }, mayExceed: true }
    : own;
}

function translateFilename(text: string, searcher: Searcher): Translation {
  if ([...searcher.faults.keys()].some((key) => key !== 'message-id')) return NO_HELP;
  const encoded = ENCODED_NAMES.map((start) => textCriterion('any', start));
  const { criterion } = translateText({ kind: 'text', field: 'any', text }, searcher);
  return roughly(criterion && { anyOf: [criterion, ...encoded] });
}

function literally(filter: Text, searcher: Searcher): Translation {
  const [{ field, text, matchCase }, { account, faults }] = [filter, searcher];
  const own = faults.get(field);
  const undecoded = faults.has('encoded') || isProtonBridge(account.server) ? 'undecoded' : undefined;
  const forText = isAscii(text) ? undefined : (faults.get('non-ascii') ?? undecoded);
  if (forText) return { faults: [forText] };
  if (own && own !== 'whole words') {
    if (field !== 'any') return { faults: [own] };
    return translate(anyOf([...HEADER_FIELDS, 'body' as const].map((one) => ({ ...filter, field: one }))), searcher);
  }
  // An address is never encoded.
  const fault = own ?? (text.includes('@') && field !== 'subject' && field !== 'body' ? undefined : undecoded);
  const asQuery =
    /^[\p{L}\p{N}][^\s"(){}:]*$/u.test(text) && !/^(OR|AND|AROUND)$/.test(text)
      ? text
      : `"${text.replaceAll('"', ' ')}"`;
  const criterion: Criterion =
    field === 'any' && hasLabels(account.server) ? { field: 'X-GM-RAW', text: asQuery } : textCriterion(field, text);
  return {
    criterion,
    proof: matchCase ? undefined : criterion,
    mayMiss: !!fault,
    mayExceed: matchCase,
    faults: fault ? [fault] : [],
  };
}
