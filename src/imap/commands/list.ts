import iconv from 'iconv-lite';
import { specialUse } from 'imapflow/lib/special-use.js';
import { isAscii } from '../../support/text.ts';
import { garbled } from '../failures.ts';
import type { Session } from '../session.ts';
import { type Argument, atom, listOf, numberOf, type Response, string, textOf, valueAfter } from '../syntax.ts';

export const ROLES = ['inbox', 'sent', 'drafts', 'archive', 'all', 'junk', 'trash'] as const;
export type Role = (typeof ROLES)[number];

export interface Counts {
  messages: number;
  unread: number;
}

export interface Mailbox {
  /** The name on the wire. */
  path: string;
  /** The name that people see. */
  name: string;
  delimiter: string;
  /** Lower case, without the backslash. */
  flags: string[];
  role?: Role;
  selectable: boolean;
  /** It only shows messages that are kept in other mailboxes. */
  virtual: boolean;
  counts?: Counts;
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

const COUNT_ITEMS = [atom('MESSAGES'), atom('UNSEEN')];
/** Where several mailboxes have a role's name, the most usual name gets the role. */
const USUAL_NAME = /^(sent|drafts|archive|junk|spam|trash)$/i;

/** Every mailbox. Counts come along if asked for and the server can give them in the same command. */
export async function listMailboxes(session: Session, withCounts = false): Promise<Mailbox[]> {
  const options: Argument[] = [];
  if (session.has('SPECIAL-USE') && session.has('LIST-EXTENDED')) options.push(atom('SPECIAL-USE'));
  if (withCounts && session.has('LIST-STATUS')) options.push(atom('STATUS'), COUNT_ITEMS);
  if (withCounts) await refreshOpenMailbox(session);
  const returning = options.length ? [atom('RETURN'), options] : [];
  const { responses } = await session.command('LIST', [string(''), string('*'), ...returning], ['LIST', 'STATUS']);
  const of = (type: string): Response[] => responses.filter(({ command }) => command?.toUpperCase() === type);
  const counts = new Map(of('STATUS').map((response) => [pathOf(response, 0), countsOf(response)]));
  const byPath = new Map(of('LIST').map((response) => [pathOf(response, 2), response]));
  if (!byPath.size) throw garbled('no mailboxes, not even INBOX');
  const mailboxes = [...byPath].map(([path, response]) => ({ ...toMailbox(path, response), counts: counts.get(path) }));
  return withRoles(byPath.has('INBOX') ? mailboxes : [{ ...INBOX }, ...mailboxes]);
}

export async function countMessages(session: Session, path: string): Promise<Counts> {
  if (session.mailbox?.path === path) await refreshOpenMailbox(session);
  const { responses } = await session.command('STATUS', [string(path), COUNT_ITEMS], ['STATUS']);
  const counts = responses.map(countsOf).at(-1);
  if (!counts) throw garbled('no counts for a mailbox');
  return counts;
}

/** STATUS of the open mailbox tells only what this session has been told so far. */
async function refreshOpenMailbox(session: Session): Promise<void> {
  if (session.mailbox) await session.command('NOOP');
}

export function decodeName(path: string): string {
  if (!isAscii(path) || !path.includes('&')) return path;
  const name = iconv.decode(Buffer.from(path), 'utf-7-imap');
  // Some servers leave a plain "&" unescaped.
  return iconv.encode(name, 'utf-7-imap').toString() === path ? name : path;
}

function pathOf({ attributes }: Response, position: number): string {
  const path = attributes?.[position] === null ? 'NIL' : textOf(attributes?.[position]);
  return path.toUpperCase() === 'INBOX' ? 'INBOX' : path;
}

function countsOf({ attributes }: Response): Counts | undefined {
  const [messages, unread] = ['MESSAGES', 'UNSEEN'].map((name) => numberOf(valueAfter(listOf(attributes?.[1]), name)));
  return messages === undefined || unread === undefined ? undefined : { messages, unread };
}

function toMailbox(path: string, { attributes }: Response): Mailbox {
  const flags = listOf(attributes?.[0]).map((flag) => textOf(flag).slice(1).toLowerCase());
  return {
    path,
    name: decodeName(path),
    delimiter: textOf(attributes?.[1]),
    flags,
    role: path === 'INBOX' ? 'inbox' : ROLES.slice(1).find((role) => flags.includes(role)),
    selectable: !flags.includes('noselect') && !flags.includes('nonexistent'),
    virtual: ['all', 'flagged', 'important'].some((flag) => flags.includes(flag)),
  };
}

/** The name without the `INBOX.` or `[Gmail]/` that some servers put before it. */
export function shortName({ name, delimiter }: Mailbox): string {
  const [first = '', ...rest] = delimiter ? name.split(delimiter) : [];
  return rest.length && /^(INBOX|\[.*\])$/i.test(first) ? rest.join(delimiter) : name;
}

/** The role that a mailbox's name suggests, in any of the languages that ImapFlow knows. */
export function roleByName(mailbox: Mailbox): Role | undefined {
  const name = shortName(mailbox);
  if (/^all mail$/i.test(name)) return 'all';
  if (mailbox.delimiter && name.includes(mailbox.delimiter)) return undefined;
  const { flag } = specialUse(false, { flags: new Set(), name });
  return ROLES.find((role) => flag?.toLowerCase() === `\\${role}`);
}

/** Roles that the server does not mark are taken from names. */
function withRoles(mailboxes: Mailbox[]): Mailbox[] {
  const taken = new Set(mailboxes.map(({ role }) => role));
  const unmarked = mailboxes.filter(({ role, selectable, virtual }) => !role && selectable && !virtual);
  const isUsual = (mailbox: Mailbox): number => Number(USUAL_NAME.test(shortName(mailbox)));
  for (const mailbox of unmarked.sort((a, b) => isUsual(b) - isUsual(a))) {
    const role = roleByName(mailbox);
    if (taken.has(role) || !role || role === 'all') continue;
    mailbox.role = role;
    taken.add(role);
  }
  return mailboxes;
}
