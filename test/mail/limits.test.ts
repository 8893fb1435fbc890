// Wherever a limit cuts, the result says so.
import { expect, test } from 'vitest';
import { invitation } from '../support/documents.mjs';
import { startDovecot } from '../support/dovecot.mjs';
import { reach, storedAccount } from '../support/fixture.mjs';
import { at, file, html, multipart, plain } from '../support/messages.mjs';

const dovecot = await startDovecot();
const nested = (depth) =>
  Array.from({ length: depth }).reduce(
    (inner) => multipart('mixed', inner),
    multipart('mixed', plain('Core'), file('a.txt', 'Deep')),
  );
const recipients = Array.from({ length: 5_000 }, (_, n) => `Person ${n} <person${n}@example.org>`);
const MESSAGES = {
  recipients: { to: recipients.join(',\n ') },
  deep: { body: nested(35) },
  deeper: { body: multipart('mixed', plain('Top'), nested(120)) },
  long: { body: `The start.\n${'A line of a very long log.\n'.repeat(200_000)}The end.` },
  invitations: {
    body: multipart(
      'mixed',
      ...Array.from({ length: 7 }, (_, n) =>
        file('a.ics', invitation(`DTSTART;VALUE=DATE:2026030${n + 1}`), 'text/calendar'),
      ),
    ),
  },
  styles: { body: html(`<style>${'b { color: red }'.repeat(1_500)}</style>${'<b>x</b>'.repeat(800)}`) },
  twin: { id: 'twin@example.org', subject: 'One' },
};
const { client } = await reach(
  storedAccount(dovecot, {
    INBOX: Object.values(MESSAGES).map((fields) => at('2026-03-02T10:00Z', fields)),
    Archive: [at(0, { id: 'twin@example.org', subject: 'Two' })],
  }),
);
const address = (name) => ({ id: Object.keys(MESSAGES).indexOf(name) + 1 });
const read = (name) => client.call('get_message', address(name));

test('5,000 recipients all come, in pages', async () => {
  const pages = await client.pages('get_message', address('recipients'));
  expect([pages[0].note, pages.map(({ headers }) => headers.to).join('')]).toEqual([
    expect.stringContaining('More headers'),
    recipients.join(', '),
  ]);
});

test('parts 35 deep are read, and those past the limit are said to be left out', async () => {
  expect(await read('deep')).toMatchObject({ body: 'Core', attachments: [{ filename: 'a.txt' }] });
  expect((await read('deeper')).body).toMatch(/^Top\n\n\[.*nested too deeply/);
});

test('a body past the limit says so in every tool, and can be read as an attachment', async () => {
  expect((await read('long')).incomplete).toEqual([expect.stringContaining('Text past 5 MB')]);
  expect((await client.call('get_thread', address('long'))).messages[0].note).toContain('Text past 5 MB');
  expect((await client.call('get_attachment', { ...address('long'), index: 1, find: 'the end' })).matches.length).toBe(
    1,
  );
  const { incomplete } = await client.call('search_messages', { body: 'The end.', case_sensitive: true });
  expect(incomplete).toEqual([expect.stringContaining('too large. It may match')]);
});

test('invitations and styles past their limits are mentioned', async () => {
  expect((await read('invitations')).body).toMatch(/2026-03-06.*\[More invitations/s);
  expect((await read('styles')).body).toContain('too many styles');
});

test('a Message-ID that two messages share names the other', async () => {
  const { headers, incomplete } = await client.call('get_message', { id: '<twin@example.org>' });
  const [, id] = /id (\S+) in "Archive"/.exec(incomplete[0]);
  expect([headers.subject, (await client.call('get_message', { id, mailbox: 'Archive' })).headers.subject]).toEqual([
    'One',
    'Two',
  ]);
});
