// Mail from lists and machines, by the marks that they leave on it.
import type { Headers } from '../mime/headers.ts';

export const BULK_HEADERS = ['list-id', 'list-unsubscribe', 'precedence', 'auto-submitted'];

const MACHINE = /(?<![a-z])(no[-_.]?reply|do[-_.]?not[-_.]?reply|mailer-daemon)[^\s@<>]{0,40}@/i;

export function isBulk(headers: Headers): boolean {
  const {
    0: list,
    1: leave,
    2: precedence = '',
    3: automatic = '',
  } = BULK_HEADERS.map((name) => headers.raw(name).trim());
  return (
    !!(list || leave) ||
    /bulk|list|junk/i.test(precedence) ||
    /auto-/i.test(automatic) ||
    MACHINE.test(headers.raw('from').slice(0, 1_000))
  );
}

/** A web address if there is one, since the user can simply open that. */
export function unsubscribeAddress(headers: Headers): string | undefined {
  const addresses =
    headers
      .text('list-unsubscribe')
      .replace(/\s/g, '')
      .match(/(?:https?|mailto):[^<>]{1,1000}(?=>|$)/gi) ?? [];
  return addresses.find((address) => /^http/i.test(address)) ?? addresses[0];
}
