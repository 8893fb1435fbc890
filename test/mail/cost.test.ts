// Cost follows the answer, not the mailbox. These count round trips and bytes; time is the benchmark's business.
import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { countRoundTrips } from '../support/clock.mjs';
import { MBOX, startDovecot } from '../support/dovecot.mjs';
import { SMALL_ACCOUNT, serve } from '../support/fixture.mjs';
import { at, file, html, mail, multipart, plain } from '../support/messages.mjs';
import { newAccount } from '../support/owner.mjs';
import { accountVariables, connect, subjects } from '../support/product.mjs';
import { advertising, startRelay } from '../support/relay.mjs';

const [dovecot, mboxServer] = await Promise.all([startDovecot(), startDovecot({ config: MBOX })]);
const minute = (n) => Date.UTC(2026, 0, 1, 0, n);
const range = (from, to) => Array.from({ length: Math.abs(to - from) + 1 }, (_, n) => from + n * Math.sign(to - from));
const reports = (from, to) => range(from, to).map((n) => `Report ${n}`);

const SIZE = 25_000;
/** Filed in the middle, though it arrived last. */
const LATE = 12_000;
const [large, wide, talkative] = [mboxServer, dovecot, dovecot].map((server) => ({ server, user: server.newUser() }));
mboxServer.writeMbox(large.user, SIZE, (n) => {
  const body =
    n === SIZE - 5_500 ? multipart('mixed', plain('Attached.'), file('a.txt', 'a')) : `Figures for day ${n}.`;
  return {
    ...at(minute(n === LATE ? SIZE + 1 : n), { subject: `Report ${n}`, from: `s${n % 500}@example.org`, body }),
    flags: n % 2 ? 'S' : '',
  };
});
dovecot.writeMaildir(wide.user, 'INBOX', 0);
for (const n of range(1, 600))
  dovecot.writeMaildir(wide.user, `Project ${n}`, 1, () => at(minute(n), { subject: `Report ${n}` }));
for (const [mailbox, parity] of [
  ['INBOX', 1],
  ['Sent', 0],
]) {
  // Each names only its parent, and 500 other messages share the subject.
  dovecot.writeMaildir(talkative.user, mailbox, 750, (uid) => {
    const n = uid * 2 - parity;
    const link = n > 1 && n <= 500 ? `<t${n - 1}@example.org>` : null;
    return at(minute(n), {
      subject: 'Re: Plan',
      id: `t${n}@example.org`,
      'in-reply-to': link,
      body: `Reply ${n}\n\nAnn wrote:\n> Reply ${n - 1}`,
    });
  });
}
dovecot.handOver();
mboxServer.handOver();

async function open(account, script) {
  const relay = await startRelay(account.server.port, script);
  const client = await connect({
    ...accountVariables(account, relay.port),
    EMAIL_MCP_TIMEOUT_SECONDS: '120',
    EMAIL_MCP_IDLE_SECONDS: '300',
  });
  await client.call('get_status');
  return { client, relay, measure: (tool, args) => relay.measure(() => client.call(tool, args)) };
}

describe.each([
  ['with extensions', undefined],
  ['on a bare server', advertising('')],
])('25,000 messages, %s', async (kind, script) => {
  const { client, relay, measure } = await open(large, script);

  test('a page of a list takes two round trips and under 50 kB, and the mailbox is kept open', async () => {
    const first = await measure('list_messages');
    const second = await measure('list_messages', { cursor: first.result.next_cursor });
    expect([first.result.total, subjects(first.result, second.result)]).toEqual([SIZE, reports(SIZE, SIZE - 39)]);
    expect(second.commands).toEqual(['NOOP', 'STATUS', 'FETCH']);
    expect((await countRoundTrips({ client, relay }, () => client.call('list_messages'))).trips).toBe(2);
    const unread = await measure('list_messages', { unread: true });
    const newer = await measure('list_messages', { newer_than: SIZE - 10_000 });
    expect([unread.result.total, unread.result.messages[1].uid, newer.result.total]).toEqual([
      SIZE / 2,
      SIZE - 2,
      10_000,
    ]);
    for (const { bytes } of [first, second, unread, newer]) expect(bytes).toBeLessThan(50_000);
  });

  test('a search that matches them all does not fetch them all', async () => {
    const first = await measure('search_messages', { subject: 'Report' });
    const second = await measure('search_messages', { subject: 'Report', cursor: first.result.next_cursor });
    expect(subjects(first.result, second.result)).toEqual([`Report ${LATE}`, ...reports(SIZE, SIZE - 38)]);
    expect([first.result.total, second.result.total, first.result.incomplete]).toEqual([SIZE, SIZE, undefined]);
    const early = await measure('search_messages', { before: new Date(minute(3_000)).toISOString() });
    expect(subjects(early.result)).toEqual(reports(2_999, 2_980));
    // A bare server can only send its hits as a list, at six bytes each.
    for (const { bytes } of [first, second, early])
      expect(bytes).toBeLessThan(kind.includes('bare') ? 500_000 : 50_000);
  });

  test('a scan stops at its bound, says so, and goes on from there', async () => {
    const first = await client.call('search_messages', { has_attachment: true });
    expect(first).toEqual({
      messages: [],
      next_cursor: expect.any(String),
      incomplete: [expect.stringMatching(/stopped after 5000 messages.*next_cursor/)],
    });
    expect(subjects(await client.call('search_messages', { has_attachment: true, cursor: first.next_cursor }))).toEqual(
      [`Report ${SIZE - 5_500}`],
    );
  });
});

test('a mailbox that is kept open still shows what arrives, goes and is flagged', async () => {
  const { client, relay } = await open(large);
  const owner = await newAccount(mboxServer, {}, large.user);
  const newest = async () => {
    const { total, messages } = await client.call('list_messages', { limit: 1 });
    return [total, messages[0].subject, messages[0].flagged];
  };
  await newest();
  expect((await relay.measure(newest)).commands).not.toContain('EXAMINE');
  await owner.add('INBOX', mail({ subject: 'Fresh' }));
  expect(await newest()).toEqual([SIZE + 1, 'Fresh', undefined]);
  await owner.imap.mailboxOpen('INBOX');
  await owner.imap.messageFlagsAdd([SIZE + 1], ['\\Flagged'], { uid: true });
  expect(await newest()).toEqual([SIZE + 1, 'Fresh', true]);
  await owner.expunge('INBOX', [SIZE + 1]);
  expect(await newest()).toEqual([SIZE, `Report ${SIZE}`, undefined]);
  // Only the answer to STATUS tells of a mailbox that was replaced under its name.
  relay.script = ({ name }) =>
    name === 'STATUS' && { edit: (text) => text.replace(/UIDVALIDITY \d+/, 'UIDVALIDITY 7') };
  expect((await relay.measure(newest)).commands).toContain('EXAMINE');
});

test('a contact scan is bounded, and says so', async () => {
  const { result, bytes } = await (await open(large)).measure('search_contacts', { prefix: 's499' });
  expect(result).toMatchObject({
    contacts: [{ address: 's499@example.org', messages: 50 }],
    incomplete: [expect.stringMatching(/Only the newest 1500/)],
  });
  expect(bytes).toBeLessThan(1_000_000);
});

test('a million hits from a server that cannot sort cost only their list', async () => {
  const million = range(1, 1_000_000).join(' ');
  const script = advertising('', ({ name, text }) => {
    if (name === 'UID SEARCH' && text.includes('"Report"')) return { reply: `* SEARCH ${million}\r\n$ OK` };
    if (!/UID FETCH \d{6}/.test(text)) return undefined;
    const [, first, last = first] = /UID FETCH (\d+)(?::(\d+))?/.exec(text) ?? [];
    const row = (uid) =>
      `* ${uid} FETCH (UID ${uid} INTERNALDATE "01-Jan-2026 10:00:00 +0000" FLAGS () BODY[] "" BODY[HEADER.FIELDS (SUBJECT)] "Subject: Report ${uid}")\r\n`;
    return first && { reply: `${range(Number(first), Number(last)).map(row).join('')}$ OK` };
  });
  const { client, relay } = await serve(dovecot, SMALL_ACCOUNT, { script });
  await client.call('search_messages');
  const { result, commands } = await relay.measure(() =>
    client.call('search_messages', { mailbox: 'INBOX', subject: 'Report', preview_chars: 0 }),
  );
  expect(subjects(result)).toEqual(reports(1_000_000, 999_981));
  expect(result.incomplete).toEqual([expect.stringMatching(/cannot sort/)]);
  expect(commands.length).toBeLessThan(12);
});

test('600 mailboxes are listed in pages, and searched in a few commands each, a bounded number at once', async () => {
  const { client, relay, measure } = await open(wide);
  const { result: pages, commands } = await relay.measure(() => client.pages('list_mailboxes'));
  expect(pages.flatMap(({ mailboxes }) => mailboxes.map(({ name }) => name))).toEqual([
    'INBOX',
    ...range(1, 600).map((n) => `Project ${n}`),
  ]);
  expect(commands.filter((name) => name !== 'NOOP')).toEqual(pages.map(() => 'LIST'));
  const search = await measure('search_messages', { subject: 'Report' });
  expect(subjects(search.result)).toEqual(reports(600, 581));
  expect([pages.length, search.commands.length < 600 * 4.3]).toEqual([2, true]);
  expect(relay.mostInFlight).toBeGreaterThan(100);
  expect(relay.mostInFlight).toBeLessThanOrEqual(200);
});

test('a chain of 500 replies is found in a few rounds, and paged', async () => {
  const { client, relay } = await open(talkative);
  const { result: pages, commands } = await relay.measure(() => client.pages('get_thread', { id: 125 }));
  expect(pages.flatMap(({ messages }) => messages.map(({ body }) => body))).toEqual(
    range(1, 500).map((n) => (n > 1 ? `Reply ${n}` : 'Reply 1\n\nAnn wrote:\n> Reply 0')),
  );
  expect(pages.every(({ total }) => total === 500)).toBe(true);
  expect(commands.length).toBeLessThan(300);
});

test('mail of mixed shapes is listed with previews in three round trips, and read in one', async () => {
  const rich = multipart('alternative', plain('Stub'), html('<p>Rich text</p>'));
  const bodies = [
    plain('Plain text'),
    html('<p>Bare HTML</p>'),
    rich,
    multipart('mixed', rich, file('a.bin', randomBytes(300_000))),
  ];
  const { client, relay } = await serve(dovecot, { INBOX: bodies.map((body) => mail({ body })) });
  await client.call('get_status');
  const list = await relay.measure(() => client.call('list_messages'));
  expect(list.result.messages.map(({ preview }) => preview)).toEqual([
    'Rich text',
    'Rich text',
    'Bare HTML',
    'Plain text',
  ]);
  expect([list.commands, list.bytes < 10_000]).toEqual([['EXAMINE', 'FETCH', 'UID FETCH'], true]);
  for (const id of [1, 2, 3, 4])
    expect((await relay.measure(() => client.call('get_message', { id }))).commands).toEqual(['UID FETCH']);
});

test('a message with 20 MB attached is read in under 200 kB, and its attachment is downloaded once', async () => {
  const scans = randomBytes(20e6);
  const { client, relay } = await serve(dovecot, {
    INBOX: [
      mail({
        body: multipart('mixed', file('scans.bin', scans), plain('The scans are above.'), file('note.txt', 'Small')),
      }),
    ],
  });
  const read = await relay.measure(() => client.call('get_message', { id: 1 }));
  expect([read.result.body, read.result.attachments[1].size_bytes, read.bytes < 200_000]).toEqual([
    'The scans are above.',
    5,
    true,
  ]);
  expect(Math.abs(read.result.attachments[0].size_bytes / scans.length - 1)).toBeLessThan(0.02);
  expect((await relay.measure(() => client.call('get_attachment', { id: 1, index: 2 }))).bytes).toBeLessThan(3_000);
  await client.call('get_attachment', { id: 1, index: 1, format: 'base64' });
  const end = await relay.measure(() =>
    client.call('get_attachment', { id: 1, index: 1, format: 'base64', offset: 19_990_000 }),
  );
  expect([Buffer.from(end.result.data_base64, 'base64').equals(scans.subarray(19_990_000)), end.bytes < 3_000]).toEqual(
    [true, true],
  );
});
