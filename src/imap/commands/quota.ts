import type { Channel } from '../command.ts';
import { orRefusal, Refusal } from '../failures.ts';
import { atom, listOf, numberOf, responsesOf, textOf } from '../syntax.ts';

export interface Quota {
  usedBytes: number;
  limitBytes: number;
}

export async function getQuota({ server, send }: Channel): Promise<Quota | undefined> {
  if (!server.has('QUOTA')) return undefined;
  const reply = await orRefusal(send({ name: 'GETQUOTAROOT', parameters: [atom('INBOX')], answers: ['QUOTA'] }));
  // Servers advertise QUOTA for accounts that have none.
  if (reply instanceof Refusal) return undefined;
  const resources = responsesOf(reply, 'QUOTA').flatMap(({ attributes }) => listOf(attributes?.[1]));
  const at = resources.findIndex((value) => textOf(value).toUpperCase() === 'STORAGE');
  const [used, limit] = at < 0 ? [] : [numberOf(resources[at + 1]), numberOf(resources[at + 2])];
  return used === undefined || !limit ? undefined : { usedBytes: used * 1024, limitBytes: limit * 1024 };
}
