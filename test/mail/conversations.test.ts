import { expect, test } from 'vitest';
import { startDovecot } from '../support/dovecot.mjs';
import { reach, storedAccount } from '../support/fixture.mjs';
import { at, notes } from '../support/messages.mjs';

const dovecot = await startDovecot();
const bodies = (...pages) => pages.flatMap(({ messages }) => messages.map(({ body }) => body));
const index = (key, replies) => Buffer.alloc(22 + replies * 5, key).toString('base64');

test('replies are linked by ids that are encoded, folded or bare, and by Thread-Index where there is nothing else', async () => {
  const links = [
    { 'in-reply-to': '=?utf-8?q?=3Cthe-first-message=40example.org=3E?=' },
    { references: '<the-first-\n message@example.org>' },
    { references: '<other@example.org> the-first-message@example.org' },
    { 'thread-index': index(1, 1) },
    { 'thread-index': index(2, 1), body: 'Another matter' },
  ];
  const first = at('2026-03-01T10:00Z', {
    id: 'the-first-message@example.org',
    subject: 'Roof',
    body: 'First',
    'thread-index': index(1, 0),
  });
  const replies = links.map((fields, n) =>
    at(Date.UTC(2026, 2, 2, n), { subject: 'Re: Roof', body: `Reply ${n}`, ...fields }),
  );
  const template = (body) => at('2026-03-05T10:00Z', { subject: 'Offer', body, 'thread-index': index(3, 0) });
  const { client } = await reach(
    storedAccount(dovecot, {
      Sent: [first, ...notes(30)],
      INBOX: [...replies, template('One'), template('Two'), ...notes(30)],
    }),
  );
  for (const start of [{ id: 1, mailbox: 'Sent' }, { id: 2 }, { id: 4 }])
    expect(bodies(await client.call('get_thread', start))).toEqual([
      'First',
      'Reply 0',
      'Reply 1',
      'Reply 2',
      'Reply 3',
    ]);
  expect(bodies(await client.call('get_thread', { id: 6 }))).toEqual(['One']);
});

test('a quote of a message on an earlier page goes, also after a restart', async () => {
  const own = (n) => Array.from({ length: 500 }, (_, word) => `w${n}x${word}`).join(' ');
  const INBOX = notes(12, (n) => ({
    id: `m${n}@example.org`,
    references: n > 1 ? '<m1@example.org>' : null,
    body: n > 1 ? `${own(n)}\n\nAnn wrote:\n> ${own(n - 1)}` : own(n),
  }));
  const { client, restart } = await reach(storedAccount(dovecot, { INBOX }));
  const pages = await client.pages('get_thread', { id: 1 });
  expect([pages.length > 1, bodies(...pages)]).toEqual([true, INBOX.map((_, n) => own(n + 1))]);
  expect(await (await restart()).call('get_thread', { id: 1, cursor: pages[0].next_cursor })).toEqual(pages[1]);
});
