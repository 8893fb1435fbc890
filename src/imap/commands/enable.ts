import type { Channel } from '../command.ts';
import { orRefusal, Refusal } from '../failures.ts';
import { atom, responsesOf, textOf } from '../syntax.ts';

/** Turns an extension on for this session. False if the server would not. */
export async function enable(channel: Channel, extension: 'UIDONLY'): Promise<boolean> {
  const reply = await orRefusal(channel.send({ name: 'ENABLE', parameters: [atom(extension)], answers: ['ENABLED'] }));
  if (reply instanceof Refusal) return false;
  const enabled = responsesOf(reply, 'ENABLED').flatMap(({ attributes = [] }) => attributes.map(textOf));
  return enabled.some((name) => name.toUpperCase() === extension);
}
