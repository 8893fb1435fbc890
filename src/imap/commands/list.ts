import type { Channel } from '../command.ts';
import { garbled } from '../failures.ts';
import { type Argument, atom, listOf, type Response, responsesOf, string, textOf } from '../syntax.ts';
import { decodeName, pathIn } from './mailbox-name.ts';
import { COUNT_ITEMS, type Counts, countsIn } from './status.ts';

export interface ListedMailbox {
  /** The name on the wire. */
  path: string;
  /** The name that people see. */
  name: string;
  delimiter: string;
  /** Lower case, without the backslash. */
  flags: string[];
  counts?: Counts;
}

export interface MailboxList {
  mailboxes: ListedMailbox[];
  /** The number of lines that could not be read. */
  unreadable: number;
}

/** What LIST may be asked to give along. */
export type ListOption = 'SPECIAL-USE' | 'STATUS';

/** Some servers leave a name unquoted though it holds spaces, tabs or brackets. */
const UNQUOTED = /^\* LIST \(([^()]*)\) (?:"\\?(.)"|NIL) ([^"{ ].*?)(?: \("?(?:CHILDINFO|OLDNAME).*)? *$/i;

export async function listMailboxes(channel: Channel, options: ListOption[]): Promise<MailboxList> {
  const asked = options.flatMap((option): Argument[] => [atom(option), ...(option === 'STATUS' ? [COUNT_ITEMS] : [])]);
  const reply = await channel.send({
    name: 'LIST',
    parameters: [string(''), string('*'), ...(asked.length ? [atom('RETURN'), asked] : [])],
    answers: ['LIST', 'STATUS'],
    counts: options.includes('STATUS') ? '*' : undefined,
  });
  const [counts, lines] = [countsIn(reply), responsesOf(reply, 'LIST').map(readLine)];
  const byPath = new Map(lines.flatMap((line) => (line ? [[line.path, line] as const] : [])));
  if (!byPath.size) throw garbled('no mailboxes, not even INBOX');
  return {
    mailboxes: [...byPath.values()].map((line) => ({
      ...line,
      name: decodeName(line.path),
      flags: line.flags.map((flag) => flag.slice(1).toLowerCase()),
      counts: counts.get(line.path),
    })),
    unreadable: lines.filter((line) => !line).length,
  };
}

function readLine({ line, attributes = [] }: Response): Omit<ListedMailbox, 'name'> | undefined {
  const [, flags, delimiter = '', value] = UNQUOTED.exec(line.toString()) ?? [];
  if (flags !== undefined) return { path: pathIn({ type: 'ATOM', value }), delimiter, flags: flags.split(' ') };
  const [list, separator, name, extra = []] = attributes;
  if (!Array.isArray(list) || !textOf(name) || !Array.isArray(extra)) return undefined;
  return { path: pathIn(name), delimiter: textOf(separator), flags: listOf(list).map(textOf) };
}
