import { distance } from 'fastest-levenshtein';
import { type Mailbox, ROLES, roleByName, shortName } from '../../imap/commands/list.ts';
import { UserError } from '../../support/errors.ts';
import { fold, quoted } from '../../support/text.ts';

const ALL_HINT = 'search_messages covers all of them, and an id needs the mailbox that came with it';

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
    ({ role }) => role === (wanted === 'spam' ? 'junk' : wanted),
    (mailbox) =>
      [mailbox.name, shortName(mailbox)].some((name) =>
        [name, withSlashes(name, mailbox)].map(caseless).includes(wanted),
      ),
  ];
  return readings.map((reading) => mailboxes.filter(reading)).find(({ length }) => length) ?? [];
}

/** The one mailbox of that name or role. */
export function chooseMailbox(mailboxes: Mailbox[], written: string): Mailbox {
  const [first, ...others] = mailboxesNamed(mailboxes, written);
  const list = (some: Mailbox[]): string =>
    some
      .slice(0, 5)
      .map(({ name }) => quoted(name))
      .join(', ');
  if (first && others.length && first.role !== caseless(written)) {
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

function isBelow({ name, delimiter }: Mailbox, parent: string): boolean {
  return delimiter !== '' && name.startsWith(parent + delimiter);
}

/** The inbox first, then the other roles, then by name. */
export function inUsualOrder(mailboxes: Mailbox[]): Mailbox[] {
  const { compare } = new Intl.Collator('en', { numeric: true });
  return mailboxes.toSorted((a, b) => rankOf(a) - rankOf(b) || compare(a.name, b.name) || (a.path < b.path ? -1 : 1));
}

export function rankOf({ role }: Mailbox): number {
  return role ? ROLES.indexOf(role) : ROLES.length;
}

/** The mailboxes that hold each message once, likeliest first. Gmail's All Mail holds all but junk and trash. */
export function mailboxesToSearch(mailboxes: Mailbox[], isGmail: boolean, withDiscarded: boolean): Mailbox[] {
  const isBin = (mailbox: Mailbox): boolean =>
    /^(junk|trash)$/.test(mailbox.role ?? '') || /^(junk|spam|trash)$/i.test(shortName(mailbox));
  const bins = mailboxes.filter(isBin);
  const isDiscarded = (mailbox: Mailbox): boolean => bins.some((bin) => bin === mailbox || isBelow(mailbox, bin.name));
  const selectable = inUsualOrder(mailboxes.filter((mailbox) => mailbox.selectable));
  const allMail = isGmail ? selectable.filter(({ role }) => role === 'all') : [];
  // With All Mail hidden, Starred and Important may be the only way to some archived mail.
  const kept = allMail.length
    ? allMail
    : selectable.filter((mailbox) => (isGmail || !mailbox.virtual) && !isDiscarded(mailbox));
  return withDiscarded ? [...kept, ...(allMail.length ? bins : selectable.filter(isDiscarded))] : kept;
}

export function repeatsOthers(mailbox: Mailbox): boolean {
  return mailbox.virtual || roleByName(mailbox) === 'all';
}
