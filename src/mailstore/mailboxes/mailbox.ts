// A mailbox as a plain value, and the role that it has.
import type { ListedMailbox } from '../../imap/commands/list.ts';
import { useSuggestedBy } from '../../imap/commands/mailbox-name.ts';
import type { Server } from '../../imap/server.ts';
import { isLabelOfCopies } from '../quirks/copies-under-labels.ts';
import { mayShare } from '../quirks/doubled-roles.ts';

export const ROLES = ['inbox', 'sent', 'drafts', 'archive', 'all', 'junk', 'trash'] as const;
export type Role = (typeof ROLES)[number];

export interface Mailbox extends ListedMailbox {
  role?: Role;
  /** Another mailbox has a better claim to its role. */
  isSecond?: boolean;
  selectable: boolean;
  /** It only shows messages that are kept in other mailboxes. */
  virtual: boolean;
}

export const INBOX: Mailbox = {
  path: 'INBOX',
  name: 'INBOX',
  delimiter: '',
  flags: [],
  role: 'inbox',
  selectable: true,
  virtual: false,
};

/** Where several mailboxes have a role's name, the most usual name has the better claim. */
const USUAL_NAME = /^(sent|drafts|archive|junk|spam|trash)$/i;

/** Roles that the server does not mark are taken from names. */
export function toMailboxes(listed: ListedMailbox[], server: Server): Mailbox[] {
  const all = listed.map((one): Mailbox => {
    const has = (flag: string): boolean => one.flags.includes(flag);
    return {
      ...one,
      role: one.path === 'INBOX' ? 'inbox' : ROLES.slice(1).find(has),
      selectable: !has('noselect') && !has('nonexistent'),
      virtual: has('all') || has('flagged') || isLabelOfCopies(server, one.name),
    };
  });
  const taken = new Set(all.map(({ role }) => role));
  const unmarked = all.filter(({ role, selectable, virtual }) => !role && selectable && !virtual);
  const isUsual = (mailbox: Mailbox): number => Number(USUAL_NAME.test(shortName(mailbox)));
  for (const mailbox of unmarked.sort((a, b) => isUsual(b) - isUsual(a))) {
    const role = roleByName(mailbox);
    if (!role || role === 'all' || (taken.has(role) && !mayShare(role, shortName(mailbox)))) continue;
    Object.assign(mailbox, { role, isSecond: taken.has(role) });
    taken.add(role);
  }
  return taken.has('inbox') ? all : [{ ...INBOX }, ...all];
}

/** The name without the `INBOX.` or `[Gmail]/` that some servers put before it. */
export function shortName({ name, delimiter }: Mailbox): string {
  const [first = '', ...rest] = delimiter ? name.split(delimiter) : [];
  return rest.length && /^(INBOX|\[.*\])$/i.test(first) ? rest.join(delimiter) : name;
}

export function roleByName(mailbox: Mailbox): Role | undefined {
  const name = shortName(mailbox);
  if (/^all mail$/i.test(name)) return 'all';
  if (mailbox.delimiter && name.includes(mailbox.delimiter)) return undefined;
  const use = useSuggestedBy(name);
  return ROLES.find((role) => role === use);
}

export function isBelow({ name, delimiter }: Mailbox, parent: string): boolean {
  return delimiter !== '' && name.startsWith(parent + delimiter);
}

export function rankOf({ role }: Mailbox): number {
  return role ? ROLES.indexOf(role) : ROLES.length;
}

/** The inbox first, then the other roles, then by name. */
export function inUsualOrder(mailboxes: Mailbox[]): Mailbox[] {
  const { compare } = new Intl.Collator('en', { numeric: true });
  const claim = (mailbox: Mailbox): number => rankOf(mailbox) * 2 + Number(mailbox.isSecond ?? false);
  return mailboxes.toSorted((a, b) => claim(a) - claim(b) || compare(a.name, b.name) || (a.path < b.path ? -1 : 1));
}
