// Some servers advertise options of LIST and then refuse them. LIST is then sent with fewer, and what worked is kept.
import type { Channel } from '../../imap/command.ts';
import { type ListOption, listMailboxes, type MailboxList } from '../../imap/commands/list.ts';
import { orRefusal, Refusal } from '../../imap/failures.ts';
import type { Server } from '../../imap/server.ts';
import { Memory } from '../../support/memory.ts';

const refusedSets = new Memory<Server, string[]>();

export async function listWithWhatWorks(channel: Channel, withCounts: boolean): Promise<MailboxList> {
  const { server } = channel;
  const options: ListOption[] = [];
  if (server.has('SPECIAL-USE') && server.has('LIST-EXTENDED')) options.push('SPECIAL-USE');
  if (withCounts && server.has('LIST-STATUS')) options.push('STATUS');
  const known = refusedSets.get(server) ?? [];
  const refused = [...known];
  let list: MailboxList | undefined;
  for (const some of [options, ...options.map((option) => [option])]) {
    if (list || !some.length || refused.includes(some.join())) continue;
    const answer = await orRefusal(listMailboxes(channel, some));
    if (answer instanceof Refusal) refused.push(some.join());
    else list = answer;
  }
  list ??= await listMailboxes(channel, []);
  if (refused.length > known.length) refusedSets.set(server, refused);
  return list;
}
