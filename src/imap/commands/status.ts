import { UserError } from '../../support/errors.ts';
import type { Channel, OpenMailbox, Reply } from '../command.ts';
import { atom, listOf, numberOf, responsesOf, string, textOf, valueAfter } from '../syntax.ts';
import { pathIn } from './mailbox-name.ts';

export interface Counts {
  messages: number;
  unread: number;
}

export const COUNT_ITEMS = [atom('MESSAGES'), atom('UNSEEN')];

export async function countMessages(channel: Channel, path: string): Promise<Counts> {
  const parameters = [string(path), COUNT_ITEMS];
  const all = countsIn(await channel.send({ name: 'STATUS', parameters, answers: ['STATUS'], counts: path }));
  // Some servers spell the name their own way.
  const counts = all.get(path) ?? [...all].find(([other]) => other.toLowerCase() === path.toLowerCase())?.[1];
  if (!counts) throw new UserError('The mail server sent no counts for the mailbox. list_messages gives its total.');
  return counts;
}

/** Whether the name still stands for this very mailbox, with the same messages. */
export async function isStill(channel: Channel, path: string, state: OpenMailbox): Promise<boolean> {
  const expected = Object.entries({ UIDVALIDITY: state.uidValidity, UIDNEXT: state.uidNext, MESSAGES: state.exists });
  const parameters = [string(path), expected.map(([name]) => atom(name))];
  const reply = await channel.send({ name: 'STATUS', parameters, answers: ['STATUS'] });
  const line = responsesOf(reply, 'STATUS').findLast(({ attributes = [] }) => pathIn(attributes[0]) === path);
  return expected.every(([name, value]) => textOf(valueAfter(listOf(line?.attributes?.[1]), name)) === String(value));
}

/** By mailbox. A line that cannot be read is left out. */
export function countsIn(reply: Reply): Map<string, Counts> {
  const counts = new Map<string, Counts>();
  for (const { attributes = [] } of responsesOf(reply, 'STATUS')) {
    const [messages, unread] = ['MESSAGES', 'UNSEEN'].map((name) => numberOf(valueAfter(listOf(attributes[1]), name)));
    if (messages !== undefined && unread !== undefined) counts.set(pathIn(attributes[0]), { messages, unread });
  }
  return counts;
}
