// One message or one line that the server gets wrong costs that row, and nothing else.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startDovecot } from '../support/dovecot.mjs';
import { reach, storedAccount } from '../support/fixture.mjs';
import { spoiling } from '../support/imitations.mjs';
import { at, file, multipart, notes, plain } from '../support/messages.mjs';
import { subjects } from '../support/product.mjs';
import { temporaryFolder } from '../support/system.mjs';

const dovecot = await startDovecot();
const chain = notes(6, (n) => ({
  id: `n${n}@example.org`,
  references: n > 1 ? '<n1@example.org>' : null,
  body: multipart('mixed', plain(`Text of note ${n}.`), file('a.txt', `File ${n}`)),
}));
const account = storedAccount(dovecot, { INBOX: chain, Work: [at('2025-12-01', { subject: 'Note 0' })] });
const named = (...numbers) => numbers.map((n) => `Note ${n}`);
const GAP = [expect.stringMatching(/^Not \w+: message 3 of "INBOX"/)];

test.each([
  ['leaves it out in silence', {}],
  ['leaves it out of every FETCH', { items: /./ }],
  ['leaves it out and ends in NO', { ending: 'NO Some messages could not be FETCHed' }],
  ['stops at it', { ending: 'NO [UNAVAILABLE] Server error', stops: true }],
])('a message that the server cannot send is said and counted, where it %s', async (_, how) => {
  const { client } = await reach(account, { script: spoiling(3, () => '', how) });
  const pages = await client.pages('list_messages', { limit: 2 });
  expect([subjects(...pages), pages.map(({ total }) => total)]).toEqual([named(6, 5, 4, 2, 1), [6, 6, 6]]);
  expect(pages.map(({ incomplete }) => incomplete)).toEqual([undefined, GAP, undefined]);
  expect(await client.call('list_messages', { unread: true })).toMatchObject({ total: 6, incomplete: GAP });

  const search = await client.call('search_messages', { subject: 'Note' });
  expect(subjects(search)).toEqual(named(6, 5, 4, 2, 1, 0));
  // With no time of arrival, it has no place in the order.
  if (!how.items) expect([search.total, search.incomplete]).toEqual([7, GAP]);
  else expect(search.incomplete).toEqual(expect.arrayContaining(GAP));
  const decidedHere = await client.call('search_messages', { has_attachment: true });
  expect([decidedHere.messages.length, decidedHere.total]).toEqual([5, undefined]);

  const thread = await client.call('get_thread', { id: 1 });
  expect([subjects(thread), thread.incomplete]).toEqual([named(1, 2, 4, 5, 6), GAP]);
  expect((await client.call('get_thread', { id: 1, mailbox: 'Work' })).incomplete).toBeUndefined();
  expect(await client.call('search_contacts', { prefix: 'ann' })).toMatchObject({
    contacts: [{ messages: 6 }],
    incomplete: GAP,
  });
  expect(await client.error('get_message', { id: 3 })).toMatch(/has this message but cannot send it/);
});

test('a message whose text cannot be sent keeps its row', async () => {
  const { client } = await reach(account, {
    script: spoiling(3, () => '', { items: /PEEK\[1?\]/, ending: 'NO Corrupt' }),
  });
  const list = await client.call('list_messages');
  expect([subjects(list), list.total, list.incomplete]).toEqual([named(6, 5, 4, 3, 2, 1), 6, GAP]);
  expect(list.messages.filter(({ preview }) => preview)).toHaveLength(5);
  const thread = await client.call('get_thread', { id: 1 });
  expect([subjects(thread), thread.total, thread.incomplete]).toEqual([named(1, 2, 4, 5, 6), 6, GAP]);
});

test('a server that sends no message at all gives an error, not a page of gaps', async () => {
  const script = ({ name }) => /FETCH/.test(name) && { reply: '$ NO [UNAVAILABLE] Backend down' };
  expect(await (await reach(account, { script })).client.error('list_messages')).toMatch(/Backend down/);
});

test.each([
  ['a stray quote', (line) => line.replace('"plain"', '"plain""')],
  ['a size that is no number', (line) => line.replace(/"8bit" \d+/, '"8bit" many')],
])('a structure with %s is parsed here, and nothing is missing', async (_, change) => {
  const { client } = await reach(account, { script: spoiling(3, change) });
  const list = await client.call('list_messages', { preview_chars: 0 });
  expect([list.messages.map(({ attachments }) => attachments), list.incomplete]).toEqual([
    [1, 1, 1, 1, 1, 1],
    undefined,
  ]);
  expect((await client.call('get_message', { id: 3 })).body).toBe('Text of note 3.');
  expect((await client.call('get_attachment', { id: 3, index: 1, format: 'base64' })).data_base64).toBe(btoa('File 3'));
});

// One is over two pieces long. The other is exactly one piece, so that a second is asked for.
const [long, onePiece] = [randomBytes(6_500_000), Buffer.from('Row of a table.\r\n'.repeat(250_000).slice(0, 4e6))];
const unencoded = Buffer.concat([Buffer.from('Content-Disposition: attachment; filename=b.txt\r\n\r\n'), onePiece]);
const files = storedAccount(dovecot, {
  INBOX: [at('2026-03-01', { body: multipart('mixed', plain('Scans.'), file('a.bin', long), unencoded) })],
});
const withoutRanges = (text) => text.replace(/<\d+\.\d+>/g, '');

test.each([
  [
    'writes sizes as 8.8947e+06',
    () => ({
      edit: (answer) => answer.replace(/(?<=" )\d{7}\b/g, (size) => Number(size).toExponential(4).replace('+', '+0')),
    }),
  ],
  ['sends a part whole', ({ text }) => ({ send: withoutRanges(text) })],
  [
    'sends a part whole, and repeats the origin',
    ({ text }) => ({
      send: withoutRanges(text),
      edit: (answer) => answer.replace(/(BODY\[\d\])/, `$1<${/<(\d+)\./.exec(text)?.[1] ?? 0}>`),
    }),
  ],
  ['always starts at the beginning', ({ text }) => ({ send: text.replace(/<\d+\./, '<0.') })],
])('files are saved unaltered from a server that %s', async (_, onFetch) => {
  const script = (command) => /FETCH/.test(command.name) && onFetch(command);
  const { client } = await reach(files, { script, variables: { EMAIL_MCP_DOWNLOAD_DIR: temporaryFolder() } });
  const { body, attachments } = await client.call('get_message', { id: 1 });
  expect([body, Math.abs(attachments[0].size_bytes / long.length - 1) < 0.02]).toEqual(['Scans.', true]);
  for (const [n, bytes] of [long, onePiece].entries())
    expect(readFileSync((await client.call('save_attachment', { id: 1, index: n + 1 })).path).equals(bytes)).toBe(true);
});
