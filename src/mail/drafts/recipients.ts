// Who a draft goes to.
import { domainToASCII } from 'node:url';
import { type Address, parseAddresses } from '../../content/mime/addresses.ts';
import { type Letter, recipientsOf } from '../../content/mime/letter.ts';
import type { Head } from '../../mailstore/messages/heads.ts';
import { isFromUser } from '../../mailstore/messages/traits.ts';
import { UserError } from '../../support/errors.ts';
import { DRAFT_RECIPIENTS } from '../../support/limits.ts';
import { isAscii, quoted } from '../../support/text.ts';

/** The user, as a draft is from them. */
export interface Sender {
  from: Address;
  isGuessed: boolean;
  /** It is probably one of their addresses. */
  isOwn(one: Address): boolean;
}

export type Recipients = Pick<Letter, 'to' | 'cc' | 'bcc'>;

const ADDRESS = /^(?:[^\s\p{C}"(),:;<>@[\\\]]+|"[ !#-;=?A-[\]-~]+")@[\p{L}\p{M}\w-]+(?:\.[\p{L}\p{M}\w-]+)*$/u;

export function isAddress({ address }: Address): boolean {
  return address.length <= 254 && ADDRESS.test(address);
}

export function onWire({ address }: Address): string {
  return address.replace(/[^@]*$/, (domain) => (isAscii(domain) ? domain : domainToASCII(domain) || domain));
}

/** For comparing. */
export function keyOf(one: Address): string {
  return onWire(one).toLowerCase().replace(/["\s]/g, '');
}

/** Typed addresses. Whatever could be read in two ways is refused, since a guess might drop or add a recipient. */
export function parseRecipients(field: string, text = ''): Address[] {
  const refuse = (problem: string): never => {
    throw new UserError(
      `${field} ${problem}. Write addresses such as "Ann Lee <ann@example.org>", with commas between them.`,
    );
  };
  if (/\p{Cc}/u.test(text.trim())) refuse('holds a line break or control character');
  const addresses = parseAddresses(Buffer.from(text).toString('latin1'));
  const wrong = addresses.find((one) => !isAddress(one));
  if (wrong) refuse(`has ${quoted(wrong.address || wrong.name)}, which is not an address`);
  const unquoted = text.replace(/"[^"]*"(?!@)/g, '');
  const allowed = addresses.length + addresses.filter(({ name, address }) => name === address).length;
  // The parser would take an address without its @ for the start of the next name.
  const hasStrayWord = /(^|[,;])\s*[^\s@,;]+\.\p{L}{2,}\s*[,;]/u.test(unquoted);
  if (unquoted.split('@').length - 1 > allowed || hasStrayWord || (text.trim() && !allowed))
    refuse('cannot be read as a list');
  return addresses;
}

/** A reply to the user's own message goes to those that it went to. `leftOut` cannot be written to. */
export function replyRecipients(
  head: Head,
  toAll: boolean,
  { from, isOwn }: Sender,
): Omit<Recipients, 'bcc'> & { leftOut: Address[] } {
  const all = (name: string): Address[] => head.headers.addresses(name).filter(({ address }) => address);
  const others = (name: string): Address[] => all(name).filter((one) => isAddress(one) && !isOwn(one));
  const isUsers = (one: Address): boolean => keyOf(one) === keyOf(from) || (isFromUser(head) && isOwn(one));
  const answerable = (name: string): Address[] => all(name).filter((one) => isAddress(one) && !isUsers(one));
  // A contact form writes in the user's name, and puts its visitor in Reply-To.
  const choices = [
    answerable('reply-to'),
    answerable('from'),
    ...(all('from').some(isUsers) ? [others('to'), all('from')] : []),
  ];
  const senders = choices.find(({ length }) => length) ?? [];
  const leftOut = ['reply-to', 'from', ...(toAll ? ['to', 'cc'] : [])].flatMap(all).filter((one) => !isAddress(one));
  return toAll ? { to: [...senders, ...others('to')], cc: others('cc'), leftOut } : { to: senders, cc: [], leftOut };
}

/** Each address once, in the first field that has it. */
export function withoutRepeats({ to, cc, bcc }: Recipients): Recipients {
  const seen = new Set<string>();
  const isFirst = (one: Address): boolean => seen.size < seen.add(keyOf(one)).size;
  return { to: to.filter(isFirst), cc: cc.filter(isFirst), bcc: bcc.filter(isFirst) };
}

export function assertAddressed(recipients: Recipients): void {
  const all = recipientsOf(recipients);
  const wrong = all.find((one) => !isAddress(one));
  if (wrong) throw new UserError(`${quoted(wrong.address || wrong.name)} is not an address. Correct it.`);
  if (!all.length) throw new UserError('The draft has no recipient. Give one in to, cc or bcc.');
  if (all.length > DRAFT_RECIPIENTS)
    throw new UserError(`The draft has ${all.length} recipients, over the limit of ${DRAFT_RECIPIENTS}. Name fewer.`);
}
