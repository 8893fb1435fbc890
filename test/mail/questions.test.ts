// What people ask, and how they type it.
import { describe, expect, test } from 'vitest';
import { countRoundTrips } from '../support/clock.mjs';
import { zip } from '../support/documents.mjs';
import { startDovecot } from '../support/dovecot.mjs';
import { filler } from '../support/everyday.mjs';
import { reach, storedAccount } from '../support/fixture.mjs';
import { at, file, html, multipart, notes, part, plain } from '../support/messages.mjs';
import { pdf, scanned } from '../support/pdf.mjs';
import { subjects } from '../support/product.mjs';

const dovecot = await startDovecot();
const attaching = (...files) => multipart('mixed', plain('Attached.'), ...files);
const MAIL = {
  'Nora’s party': {},
  Nursery: { body: html('At the cr&egrave;che, Smith &amp; Sons.') },
  Plain: { body: 'At the creche.' },
  Wrapped: { body: `${'Filler words. '.repeat(300)}\n> the fire\n> safety list has 12 points.` },
  Apart: { body: 'The fire is out, for safety.' },
  Tiles: { from: '=?utf-8?q?Bego=C3=B1a_N=C3=BA=C3=B1ez?= <b1@example.net>' },
  Reversed: { from: '"Lee, Ann" <l1@example.net>' },
  Namesake: { from: '"Lee, Annette" <l2@example.net>' },
  Bread: { from: 'shop@xn--bckerei-5wa.example' },
  Alias: { to: 'undisclosed-recipients:;', 'x-original-to': 'shoes@example.org' },
  Listed: { from: 'Ines via Garden <garden@lists.example>', 'reply-to': 'Ines <ines@example.com>' },
  'Re: Lunch at 10:30': { body: 'See https://a.example/x?y=1' },
  Notice: {
    body: attaching(
      part(
        ['Content-Type: application/pdf', "Content-Disposition: attachment; filename*=utf-8''K%C3%BCndigung.pdf"],
        'x',
      ),
    ),
  },
  Receipt: { from: 'shop@example.com', body: attaching(file('a.pdf', pdf(['Your order 77120 comes to 9.00']))) },
  Packed: { from: 'shop@example.com', body: attaching(file('a.zip', zip({ 'b.txt': 'Order 77121' }))) },
  Scan: { from: 'scanner@example.com', body: attaching(file('a.pdf', pdf([scanned()]))) },
};
const INBOX = Object.entries(MAIL).map(([subject, fields], n) => at(Date.UTC(2026, 2, n + 1), { subject, ...fields }));
const account = storedAccount(dovecot, {
  INBOX: [...filler(400), ...INBOX],
  Work: [
    at(Date.now() - 3 * 86_400_000, { subject: 'Recent' }),
    at(Date.now(), { subject: 'Now', body: 'A long line of text.\n'.repeat(3_000) }),
  ],
  Junk: notes(2, () => ({ body: 'Your code is 4471' })),
});

describe('a search', async () => {
  const { client } = await reach(account);
  const search = (args) => client.call('search_messages', args);

  test.each([
    [{ subject: "nora's party" }, ['Nora’s party']],
    [{ query: 'crèche' }, ['Plain', 'Nursery']],
    [{ query: '"Smith & Sons"' }, ['Nursery']],
    [{ query: '"fire safety"' }, ['Wrapped']],
    [{ query: 'fire -"fire safety"' }, ['Apart']],
    [{ from: 'Begona Nunez' }, ['Tiles']],
    [{ query: 'from:nunez OR from:l1' }, ['Reversed', 'Tiles']],
    [{ from: 'Ann Lee' }, ['Reversed']],
    [{ from: 'Núñez, Begoña' }, ['Tiles']],
    [{ from: 'bäckerei.example' }, ['Bread']],
    [{ to: 'shoes@example.org' }, ['Alias']],
    [{ from: 'ines@example.com' }, ['Listed']],
    [{ query: 'filename:kündigung' }, ['Notice']],
    [{ query: 'Re: 10:30 https://a.example/x?y=1' }, ['Re: Lunch at 10:30']],
    [{ query: '-in:drafts (in:archive OR subject:Bread)' }, ['Bread']],
    [{ since: 'today' }, ['Now']],
    [{ since: '1w', before: 'yesterday' }, ['Recent']],
    [{ query: '77120', from: 'shop@example.com' }, []],
    [{ query: '77120 OR 77121', from: 'shop@example.com', in_attachments: true }, ['Packed', 'Receipt']],
  ])('for %j finds what is meant', async (args, expected) => {
    const result = await search(args);
    expect([subjects(result), result.total, result.incomplete, result.note]).toEqual([
      expected,
      expected.length,
      undefined,
      undefined,
    ]);
  });

  test('counts a phrase that hundreds of messages hold', async () => {
    expect(await search({ query: '"happened today"', limit: 1 })).toMatchObject({ total: 400 });
  });

  test('previews the first match, in a body or in a file', async () => {
    const preview = async (args) => (await search(args)).messages[0].preview;
    expect(await preview({ query: '"safety list"' })).toMatch(/^….*the fire safety list has 12 points\.$/);
    expect(await preview({ query: '77120', subject: 'Receipt', in_attachments: true })).toBe(
      'Your order 77120 comes to 9.00',
    );
  });

  test('says that a scan was not searched, and what lies in junk', async () => {
    expect((await search({ query: '77120', from: 'scanner', in_attachments: true })).incomplete).toEqual([
      expect.stringContaining('such as a scan'),
    ]);
    expect(await search({ query: '"your code"' })).toEqual({ total: 0, messages: [], also_in: { junk: 2 } });
  });

  test.each([
    ['is:important', /"is:important" is not known.*\n.*is: with unread/],
    ['roof category:social', /only Gmail knows, at character 6/],
    ['larger:big', /not a size/],
    ['in:nowhere OR roof', /no mailbox "nowhere"/],
  ])('for %s is an error', async (query, reason) => {
    expect(await client.error('search_messages', { query })).toMatch(reason);
  });
});

test('an id is enough without its mailbox, also after a restart', async () => {
  const { client, restart } = await reach(account);
  const [{ id }] = (await client.call('search_messages', { subject: 'Recent' })).messages;
  const fresh = await restart();
  expect(await fresh.call('get_message', { id })).toMatchObject({ id, mailbox: 'Work' });
  expect(subjects(await fresh.call('get_thread', { id }))).toEqual(['Recent']);
  expect(await fresh.error('get_message', { id, mailbox: 'INBOX' })).toContain('is not from the mailbox');
  expect(await fresh.error('get_message', { id: '1-123456789' })).toContain('No mailbox has the id');
});

test('get_messages reads many in the round trips of one, and they share the result', async () => {
  const world = await reach(account);
  const { client } = world;
  const [long, short] = (await client.call('search_messages', { mailbox: 'Work' })).messages.map(({ id }) => id);
  const { trips } = await countRoundTrips(world, () => client.call('get_messages', { ids: [long, 403, short] }));
  expect(trips).toBe(1);
  const result = await client.call('get_messages', { ids: [long, 403, '9999', short] });
  expect(result.messages.map(({ headers, error }) => headers?.subject ?? error)).toEqual([
    'Now',
    'Plain',
    expect.stringContaining('no message "9999"'),
    'Recent',
  ]);
  const [{ body, next_offset }] = result.messages;
  const rest = await client.pages('get_message', { id: long, offset: next_offset });
  expect([body, ...rest.map((page) => page.body)].join('')).toBe('A long line of text.\n'.repeat(3_000).trim());
  expect((await client.call('get_messages', { ids: `["${short}", "403"]` })).messages.length).toBe(2);
  expect(await client.error('get_messages', { ids: Array(21).fill(short) })).toContain('1 to 20');
});
