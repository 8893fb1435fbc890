import { printable } from '../../support/text.ts';
import { VERSION } from '../../support/version.ts';
import type { Channel } from '../command.ts';
import { orRefusal, Refusal } from '../failures.ts';
import { listOf, responsesOf, string, textOf, valueAfter } from '../syntax.ts';

/** Exchanges names. 163.com and its kin open no mailbox until the client has given its own. */
export async function identify({ server, send }: Channel): Promise<void> {
  if (!server.has('ID')) return;
  const parameters = [['name', 'email-mcp', 'version', VERSION].map(string)];
  const reply = await orRefusal(send({ name: 'ID', parameters, answers: ['ID'] }));
  if (reply instanceof Refusal) return;
  for (const { attributes } of responsesOf(reply, 'ID')) {
    server.names.add(printable(textOf(valueAfter(listOf(attributes?.[0]), 'NAME'))));
  }
}
