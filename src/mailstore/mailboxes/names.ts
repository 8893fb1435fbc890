// Reads the name or role of a mailbox as a person or a model means it.
import { distance } from 'fastest-levenshtein';
import { UserError } from '../../support/errors.ts';
import { fold, quoted } from '../../support/text.ts';
import { inUsualOrder, isBelow, type Mailbox, shortName } from './mailbox.ts';

const ALL_HINT = 'search_messages covers all of them, and an id needs no mailbox';

export class NoSuchMailbox extends UserError {
  /** `hint` is for a model; a person at a terminal needs only `problem`. */
  constructor(
    readonly problem: string,
    hint: string,
  ) {
    super(`${problem}; ${hint}.`);
  }
}

export function caseless(text: string): string {
  return text.normalize('NFC').toLowerCase();
}

export function roleMeantBy(written: string): string {
  const word = caseless(written.trim());
  return word === 'spam' ? 'junk' : word;
}

/** The mailboxes that a name can mean, by the strictest reading that finds any. */
export function mailboxesNamed(mailboxes: Mailbox[], written: string): Mailbox[] {
  const wanted = caseless(written.trim());
  const withSlashes = (name: string, { delimiter }: Mailbox): string =>
    delimiter ? name.replaceAll(delimiter, '/') : name;
  const readings: ((mailbox: Mailbox) => boolean)[] = [
    ({ name }) => name === written,
    ({ role }) => role === written,
    ({ name }) => name.normalize('NFC') === written.trim().normalize('NFC'),
    ({ name }) => caseless(name) === wanted,
    ({ role }) => role === roleMeantBy(wanted),
    (mailbox) =>
      [mailbox.name, shortName(mailbox)].some((name) =>
        [name, withSlashes(name, mailbox)].map(caseless).includes(wanted),
      ),
  ];
  return readings.map((reading) => mailboxes.filter(reading)).find(({ length }) => length) ?? [];
}

/** The mailbox of that very name, or else every mailbox of that role, or else the one that the name can mean. */
export function chooseMailboxes(mailboxes: Mailbox[], written: string): Mailbox[] {
  const ofRole = mailboxes.filter(({ role, selectable }) => selectable && role === roleMeantBy(written));
  const isAName = mailboxes.some(({ name }) => name === written);
  return ofRole.length > 1 && !isAName ? ofRole : [chooseMailbox(mailboxes, written)];
}

/** The one mailbox of that name, or the one with the best claim to that role. */
export function chooseMailbox(mailboxes: Mailbox[], written: string): Mailbox {
  const [first, ...others] = inUsualOrder(mailboxesNamed(mailboxes, written));
  const list = (some: Mailbox[]): string =>
    some
      .slice(0, 5)
      .map(({ name }) => quoted(name))
      .join(', ');
  if (first && others.length && first.role !== roleMeantBy(written)) {
    throw new UserError(`${quoted(written)} could mean ${list([first, ...others])}. Use the exact name.`);
  }
  if (first?.selectable) return first;
  const selectable = mailboxes.filter((mailbox) => mailbox.selectable);
  if (first) {
    const below = selectable.filter((mailbox) => isBelow(mailbox, first.name));
    throw new UserError(
      `${quoted(first.name)} holds only other mailboxes, and no mail. Use one of them${below.length ? `, such as ${list(below)}` : ''}.`,
    );
  }
  const wanted = fold(written.trim());
  const farness = ({ name, delimiter }: Mailbox): number => {
    const leaf = fold(delimiter ? (name.split(delimiter).at(-1) ?? name) : name);
    return fold(name).includes(wanted)
      ? name.length / 1000
      : Math.min(distance(wanted, fold(name)), distance(wanted, leaf));
  };
  const nearest = selectable
    .map((mailbox) => ({ mailbox, farness: farness(mailbox) }))
    .sort((a, b) => a.farness - b.farness);
  const hint = wanted === 'all' ? ALL_HINT : 'list_mailboxes gives them all';
  throw new NoSuchMailbox(
    `There is no mailbox ${quoted(written)}. The nearest names are ${list(nearest.slice(0, 3).map(({ mailbox }) => mailbox))}`,
    hint,
  );
}
