// The keys that a server searches by, and the ways in which it can get one wrong.
import type { Criterion } from '../../imap/commands/search.ts';

export const TEXT_FIELDS = ['from', 'to', 'cc', 'bcc', 'subject', 'body', 'any'] as const;
export const LINK_HEADERS = ['message-id', 'in-reply-to', 'references'] as const;

export type TextField = (typeof TEXT_FIELDS)[number];
export type LinkHeader = (typeof LINK_HEADERS)[number];

/** `non-ascii` and `encoded` are kinds of text under any key; `all` is a search with no key. */
export type Key = TextField | LinkHeader | 'header' | 'flag' | 'date' | 'size' | 'non-ascii' | 'encoded' | 'all';

/** For a Message-ID, `whole words` means that it needs its brackets. */
export type Fault = 'refused' | 'ignored' | 'finds nothing' | 'whole words' | 'undecoded' | 'only ascii';
export type Faults = ReadonlyMap<Key, Fault>;

const IMAP_KEYS = {
  from: 'FROM',
  to: 'TO',
  cc: 'CC',
  bcc: 'BCC',
  subject: 'SUBJECT',
  body: 'BODY',
  any: 'TEXT',
} as const;

export function textCriterion(field: TextField, text: string): Criterion {
  return { field: IMAP_KEYS[field], text };
}

/** The same faults, and a refusal of these keys. */
export function refusing(faults: Faults, keys: readonly Key[]): Faults {
  return new Map([...faults, ...keys.map((key) => [key, 'refused'] as const)]);
}
