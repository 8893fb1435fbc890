// Searches and conversations whose mail changes between two pages, or whose order the dates do not settle.
import { expect, test } from 'vitest';
import { startDovecot } from '../support/dovecot.mjs';
import { serve } from '../support/fixture.mjs';
import { at, notes } from '../support/messages.mjs';
import { subjects } from '../support/product.mjs';

const dovecot = await startDovecot();
const once = (action) => (page) => page === 1 && action();
const chain = (count, fieldsOf) =>
  notes(count, (n) => ({
    id: `n${n}@example.org`,
    'in-reply-to': n > 1 ? `<n${n - 1}@example.org>` : null,
    ...fieldsOf(n),
  }));

test('a message that is moved after it was shown is not shown again', async () => {
  const mail = notes(2);
  const { client, account } = await serve(dovecot, { INBOX: mail, Work: [] });
  const move = () => account.add('Work', mail[1]).then(() => account.expunge('INBOX', [2]));
  expect(subjects(...(await client.pages('search_messages', { limit: 1 }, once(move))))).toEqual(['Note 2', 'Note 1']);
});

test('later pages remember that a mailbox was left out', async () => {
  const script = ({ name, mailbox }) => /SEARCH|SORT/.test(name) && mailbox === 'Work' && { reply: '$ NO Busy' };
  const { client, relay } = await serve(dovecot, { INBOX: notes(2), Work: [at('2026-05-01')] }, { script });
  const recover = () => {
    relay.script = () => {};
  };
  const [, second] = await client.pages('search_messages', { limit: 1 }, once(recover));
  expect([second.total, second.incomplete]).toEqual([undefined, [expect.stringMatching(/earlier page left/)]]);
});

test('a conversation goes on, or says that it cannot, when the message that tied it together is deleted', async () => {
  const { client, account, restart } = await serve(dovecot, {
    INBOX: chain(4, () => ({ body: 'Words. '.repeat(2_000) })),
  });
  const pages = await client.pages(
    'get_thread',
    { id: 1 },
    once(() => account.expunge('INBOX', [2])),
  );
  expect(subjects(...pages)).toEqual(['Note 1', 'Note 3', 'Note 4']);
  const later = await (await restart()).call('get_thread', { id: 1, cursor: pages[0].next_cursor });
  expect(later).toEqual({ messages: [], incomplete: [expect.stringMatching(/^3 later message/)] });
});

test('replies dated in the same second follow their parents', async () => {
  const date = new Date('2026-03-02T10:00Z');
  const mail = chain(6, () => ({ date: date.toUTCString() })).map(({ raw }) => ({ raw, date }));
  const { client } = await serve(dovecot, { INBOX: mail.toReversed() });
  expect(subjects(await client.call('get_thread', { id: 3 }))).toEqual([1, 2, 3, 4, 5, 6].map((n) => `Note ${n}`));
});

test('a stand-in id, or an address in In-Reply-To, joins nothing', async () => {
  const parents = ['<null>', '<null>', 'From Bob <bob@example.org> <a@x>', 'From Bob <bob@example.org> <b@x>'];
  const { client } = await serve(dovecot, { INBOX: notes(4, (n) => ({ 'in-reply-to': parents[n - 1] })) });
  for (const id of [1, 3]) expect((await client.call('get_thread', { id })).total).toBe(1);
});
