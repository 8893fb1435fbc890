import type { Channel, OpenMailbox } from '../command.ts';
import { CannotOpen, garbled, orRefusal, Refusal } from '../failures.ts';
import { codeIn, numberOf, responsesOf, string, textOf, type Value } from '../syntax.ts';

/** Opens a mailbox read-only. Opening it again is how a session learns of new mail. */
export async function examine(channel: Channel, path: string): Promise<OpenMailbox> {
  const command = { name: 'EXAMINE', parameters: [string(path)], answers: ['OK', 'EXISTS'] };
  const reply = await orRefusal(channel.send(command));
  if (reply instanceof Refusal) throw new CannotOpen(reply);
  // Earlier lines may be the last news of the mailbox that was open before.
  const exists = Number(responsesOf(reply, 'EXISTS').at(-1)?.command);
  if (!Number.isSafeInteger(exists)) throw garbled('no message count for the mailbox');
  const code = (wanted: string): Value =>
    reply.responses.map(codeIn).findLast(({ name }) => name === wanted)?.values[0];
  return { uidValidity: textOf(code('UIDVALIDITY')), uidNext: numberOf(code('UIDNEXT')), exists };
}
