// Who a draft goes to.
import { domainToASCII } from 'node:url';
import { type Address, parseAddresses } from '../../content/mime/addresses.ts';
import type { Headers } from '../../content/mime/headers.ts';
import { type Letter, recipientsOf } from '../../content/mime/letter.ts';
import { UserError } from '../../support/errors.ts';
import { DRAFT_RECIPIENTS } from '../../support/limits.ts';
import { isAscii, quoted } from '../../support/text.ts';

export type Recipients = Pick<Letter, 'to' | 'cc' | 'bcc'>;

const ADDRESS = /^(?:[^\s\p{C}"(),:;<>@[\\\]]+|"[ !#-;=?A-[\]-~]+")@[\p{L}\p{M}\p{N}-]+(?:\.[\p{L}\p{M}\p{N}-]+)*$/u;

export function isAddress({ address }: Address): boolean {
  return address.length <= 254 && ADDRESS.test(address);
}

export function onWire({ address }: Address): string {
  return address.replace(/[^@]*$/, (domain) => (isAscii(domain) ? domain : domainToASCII(domain) || domain));
}

/** For comparing. */
export function keyOf(one: Address): string {
  return onWire(one).toLowerCase();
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
  if (
    unquoted.split('@').length - 1 >
      addresses.length + addresses.filter(({ name, address }) => name === address).length ||
    (text.trim() && !addresses.length)
  )
    refuse('cannot be read as a list');
  return addresses;
}

/** A reply to the user's own message goes to those that it went to. */
export function replyRecipients(
  headers: Headers,
  toAll: boolean,
  isOwn: (one: Address) => boolean,
): Omit<Recipients, 'bcc'> {
  const usable = (name: string): Address[] => headers.addresses(name).filter(isAddress);
  const others = (name: string): Address[] => usable(name).filter((one) => !isOwn(one));
  // A contact form writes in the user's name, and puts its visitor in Reply-To.
  const [senders = []] = [others('reply-to'), others('from'), others('to'), usable('from')].filter(
    ({ length }) => length,
  );
  return toAll ? { to: [...senders, ...others('to')], cc: others('cc') } : { to: senders, cc: [] };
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
