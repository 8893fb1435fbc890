// Whether a message matches a filter, as far as that is known.
import { formatAddresses } from '../../content/mime/addresses.ts';
import { Phrase, plainLetters } from '../../content/text/matching.ts';
import { isBulk } from '../../content/trust/bulk.ts';
import type { Head } from '../messages/heads.ts';
import { attachedNames } from '../messages/paper-clips.ts';
import { isDraft, isFromUser } from '../messages/traits.ts';
import { type Filter, HEADER_FIELDS, type Text } from './filter.ts';
import { otherNameOrders } from './spellings.ts';

/** What is known of a message. Whatever is missing leaves the leaves that need it undecided. */
export interface Facts {
  head?: Head;
  /** What the server has said of a leaf. */
  byServer?: ((leaf: Filter) => boolean | undefined) | undefined;
  /** The leaves that its body holds, and those that its attachments do. */
  inBody?: Set<Filter>;
  inFiles?: Set<Filter>;
  isLast?: boolean | undefined;
}

const phrases = new WeakMap<Filter, Phrase>();

export function phraseOf(leaf: Filter & { text: string; matchCase?: boolean | undefined }): Phrase {
  const phrase = phrases.get(leaf) ?? new Phrase(leaf.text, leaf.matchCase);
  phrases.set(leaf, phrase);
  return phrase;
}

export function evaluate(filter: Filter, facts: Facts): boolean | undefined {
  switch (filter.kind) {
    case 'and':
    case 'or': {
      let verdict: boolean | undefined = filter.kind === 'and';
      for (const one of filter.of) {
        const own = evaluate(one, facts);
        if (own === (filter.kind === 'or')) return own;
        if (own === undefined) verdict = undefined;
      }
      return verdict;
    }
    case 'not': {
      const verdict = evaluate(filter.of, facts);
      return verdict === undefined ? undefined : !verdict;
    }
    case 'text': {
      const inMessage = facts.byServer?.(filter) ?? holdsText(filter, facts);
      if (!filter.inFiles || inMessage) return inMessage;
      return facts.inFiles?.has(filter) || (facts.inFiles && inMessage);
    }
    case 'last':
      return facts.isLast;
    case 'native':
    case 'mailbox':
      return facts.byServer?.(filter);
    default:
      return facts.head && holdsOfHead(filter, facts.head);
  }
}

function holdsOfHead(filter: Filter, head: Head): boolean | undefined {
  switch (filter.kind) {
    case 'header':
      return plainLetters(head.headers.everyValue(filter.name)).includes(plainLetters(filter.text));
    case 'filename':
      return attachedNames(head).some((name) => phraseOf(filter).indexIn(name.normalize('NFC')) >= 0);
    case 'flag':
      return filter.flag === 'draft' ? isDraft(head) : head.flags.includes(filter.flag);
    case 'since':
      return head.arrival >= filter.time;
    case 'before':
      return head.arrival < filter.time;
    case 'larger':
      return head.size > filter.bytes;
    case 'smaller':
      return head.size < filter.bytes;
    case 'attachment':
      return attachedNames(head).length > 0;
    case 'bulk':
      return isBulk(head.headers);
    case 'mine':
      return isFromUser(head);
    case 'link':
      return head.headers.messageIds(filter.header).includes(filter.id);
    case 'thread':
      return head.threadId === filter.id;
    default:
      return undefined;
  }
}

function holdsText(leaf: Text, { head, inBody }: Facts): boolean | undefined {
  if (!head) return undefined;
  const { field } = leaf;
  const isIn = (name: string): boolean => phraseOf(leaf).indexIn(head.headers.text(name).normalize('NFC')) >= 0;
  if (field === 'subject') return isIn(field);
  if (field !== 'body' && field !== 'any') return isIn(field) || isNameReordered(leaf, head);
  return (field === 'any' && HEADER_FIELDS.some(isIn)) || inBody?.has(leaf);
}

/** In another order only whole words count, so that "Ann Lee" is not "Lee, Annette". */
function isNameReordered({ field, text, matchCase }: Text, { headers }: Head): boolean {
  const wordsOf = (name: string): string =>
    ` ${(matchCase ? name : plainLetters(name))
      .split(/[\s,"'<>()]+/)
      .filter(Boolean)
      .join(' ')} `;
  const orders = otherNameOrders(text).map(wordsOf);
  return (
    orders.length > 0 &&
    headers
      .addresses(field)
      .some((one) => orders.some((order) => wordsOf(formatAddresses([one]).normalize('NFC')).includes(order)))
  );
}
