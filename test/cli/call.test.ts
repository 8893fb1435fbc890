import { expect, test } from 'vitest';
import { startDovecot } from '../support/dovecot.mjs';
import { SMALL_ACCOUNT, storedAccount } from '../support/fixture.mjs';
import { at } from '../support/messages.mjs';
import { accountVariables, connect, run } from '../support/product.mjs';

const odd = at(0, { subject: '=?utf-8?q?Clear=C2=9B2J?=', 'list-id': '<a.example>' });
const variables = accountVariables(storedAccount(await startDovecot(), { ...SMALL_ACCOUNT, Lists: [odd] }));
const call = (line) => run(['call', ...line.split(' ')], variables);

test('call prints what the assistant gets, and nothing that steers a terminal', async () => {
  const client = await connect(variables);
  for (const [line, name, args] of [
    [
      'search-messages --query -is:bulk --unread --preview-chars=5',
      'search_messages',
      { query: '-is:bulk', unread: true, preview_chars: 5 },
    ],
    ['get_messages --ids 1 --ids 2', 'get_messages', { ids: [1, 2] }],
    ['list_messages --mailbox Lists', 'list_messages', { mailbox: 'Lists' }],
  ]) {
    const { status, stdout } = await call(line);
    expect([status, JSON.parse(stdout)]).toEqual([0, await client.call(name, args)]);
    expect(stdout.trimEnd()).not.toMatch(/\p{Cc}/u);
  }
});

test.each([
  ['get_message --id 99', 1, /no message "99"/],
  ['get_message --id', 2, /--id needs a value/],
  ['search_messages --query two words', 2, /"words" follows no argument/],
])('call %s fails on stderr', async (line, status, reason) => {
  expect(await call(line)).toEqual({ status, stdout: '', stderr: expect.stringMatching(reason) });
});
