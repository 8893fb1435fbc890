// Servers that refuse or break single commands, played by a relay in front of Dovecot.
import { expect, test } from 'vitest';
import { stoppedClock, untilIdle } from '../support/clock.mjs';
import { startDovecot } from '../support/dovecot.mjs';
import { SMALL_ACCOUNT, serve } from '../support/fixture.mjs';
import { isSearch } from '../support/imitations.mjs';
import { at, mail, notes } from '../support/messages.mjs';
import { subjects } from '../support/product.mjs';
import { advertising } from '../support/relay.mjs';
import { until } from '../support/system.mjs';

const dovecot = await startDovecot();

const FOREIGN = {
  INBOX: [
    at('2026-03-01', { subject: '=?utf-8?q?Gr=C3=BC=C3=9Fe?=', from: 'bob@example.org' }),
    at('2026-03-02', { subject: 'Plain', body: 'Viele Grüße' }),
    at('2026-03-03', { subject: 'Else', flags: ['\\Seen'] }),
  ],
};

test("after Exchange's BADCHARSET, headers are matched here and the bodies are said to be unsearched", async () => {
  const script = advertising('', ({ text }) =>
    text.includes('CHARSET')
      ? { reply: '$ NO [BADCHARSET (US-ASCII)] The specified charset is not supported.' }
      : undefined,
  );
  const { client } = await serve(dovecot, FOREIGN, { script });
  const byQuery = await client.call('search_messages', { query: 'grüße' });
  expect([subjects(byQuery), byQuery.total]).toEqual([['Grüße'], undefined]);
  expect(byQuery.incomplete).toEqual([expect.stringMatching(/non-ASCII.*bodies were not searched/)]);
  expect(await client.call('search_messages', { subject: 'GRÜß', from: 'bob' })).toMatchObject({
    total: 1,
    messages: [{ uid: 1 }],
  });
  expect(await client.call('search_messages', { body: 'grüße' })).toMatchObject({ total: 1, messages: [{ uid: 2 }] });
});

test('163 opens mailboxes, since ID is sent after the login', async () => {
  const script = ({ name, connection }) => {
    if (name === 'LOGIN') connection.state = 'unsafe';
    if (name === 'ID' && connection.state) connection.state = 'safe';
    return name === 'EXAMINE' && connection.state !== 'safe' && { reply: '$ NO EXAMINE Unsafe Login' };
  };
  expect((await (await serve(dovecot, SMALL_ACCOUNT, { script })).client.call('list_messages')).total).toBe(2);
});

test('Strato finds mail, since IMAP4rev2 is not enabled', async () => {
  const script = advertising('IMAP4rev2 ENABLE ESEARCH', (command) => {
    command.connection.isRev2 ||= command.name === 'ENABLE';
    return isSearch(command) && command.connection.isRev2 ? { reply: '* ESEARCH UID\r\n$ OK' } : undefined;
  });
  expect(
    (await (await serve(dovecot, SMALL_ACCOUNT, { script })).client.call('search_messages', { subject: 'roof' })).total,
  ).toBe(2);
});

test('a server whose every search is empty gives an error, not "no mail"', async () => {
  const { client } = await serve(dovecot, SMALL_ACCOUNT, {
    script: (command) => isSearch(command) && { reply: '* SEARCH\r\n$ OK' },
  });
  expect(await client.error('search_messages', { subject: 'roof' })).toMatch(
    /finds nothing even when asked for every message/,
  );
  expect(await client.error('list_messages', { unread: true })).toMatch(/finds nothing/);
});

test('where the server ignores the criteria, they are applied here', async () => {
  const script = advertising('', ({ name, tag }) =>
    name === 'UID SEARCH' ? { send: `${tag} UID SEARCH ALL\r\n` } : undefined,
  );
  const { client } = await serve(dovecot, FOREIGN, { script });
  for (const [args, expected] of [
    [{ from: 'bob' }, ['Grüße']],
    [{ subject: 'nothing' }, []],
    [{ unread: false }, ['Else']],
    [{ since: '2026-03-02', before: '2026-03-03' }, ['Plain']],
    [{ body: 'viele' }, ['Plain']],
  ]) {
    const result = await client.call('search_messages', args);
    expect([subjects(result), result.total]).toEqual([expected, expected.length]);
  }
  expect((await client.call('search_messages', { query: 'plain' })).incomplete).toEqual([
    expect.stringMatching(/ignores what is searched for/),
  ]);
  expect(subjects(await client.call('list_messages', { unread: true }))).toEqual(['Plain', 'Grüße']);
  expect((await client.call('get_thread', { id: 1 })).total).toBe(1);
});

test('a mailbox that refuses SEARCH is named, and if all do, that is an error', async () => {
  const refusal = { reply: '$ NO Index is being rebuilt' };
  const { client, relay } = await serve(dovecot, SMALL_ACCOUNT, {
    script: (command) => isSearch(command) && command.mailbox === 'Sent' && refusal,
  });
  const result = await client.call('search_messages', { subject: 'roof' });
  expect([subjects(result), result.total]).toEqual([['The roof'], undefined]);
  expect(result.incomplete).toEqual([expect.stringMatching(/^Not searched: "Sent"\. .*Index is being rebuilt/)]);
  relay.script = (command) => isSearch(command) && refusal;
  expect(await client.error('search_messages', { subject: 'roof' })).toMatch(/Index is being rebuilt/);
});

test('a mailbox that stalls holds up no other, and at the deadline a search gives what it found', async () => {
  const clock = stoppedClock();
  const script = (command) => ({ stall: isSearch(command) && command.mailbox === 'Sent' });
  const mailboxes = { ...SMALL_ACCOUNT, Work: [at('2026-03-01', { subject: 'Roof tiles' })] };
  const { client, relay } = await serve(dovecot, mailboxes, { script, variables: clock.variables });
  const progress = [];
  const result = client.call('search_messages', { subject: 'roof' }, { onprogress: (step) => progress.push(step) });
  await until('the search has stalled', () => relay.stalls);
  await untilIdle(client);
  await clock.advance(client, 11);
  await until('the other mailboxes are done', () => progress.length === 2);
  await clock.advance(client, 21);
  expect(await result).toMatchObject({
    messages: [{ subject: 'The roof', preview: 'A quote for the roof.' }, { subject: 'Roof tiles' }],
    incomplete: [expect.stringMatching(/^Not searched: "Sent"\. The deadline/)],
  });
  expect(progress[0]).toEqual({ progress: 1, total: 3 });
});

test.each([
  ['all its options', /RETURN/],
  ['its counts', /STATUS \(/],
])('a LIST that refuses %s is sent with fewer, and that is remembered', async (_, refused) => {
  const script = ({ name, text }) => name === 'LIST' && refused.test(text) && { reply: '$ BAD Command Argument Error' };
  const { client, relay } = await serve(dovecot, SMALL_ACCOUNT, { script });
  const expected = {
    mailboxes: [
      { messages: 2, unread: 2 },
      { role: 'sent', messages: 1 },
    ],
  };
  expect(await client.call('list_mailboxes')).toMatchObject(expected);
  const { result, commands } = await relay.measure(() => client.call('list_mailboxes'));
  expect([result, commands]).toMatchObject([expected, ['LIST', 'STATUS', 'STATUS']]);
  expect((await client.call('search_messages', { subject: 'roof' })).total).toBe(2);
});

test('a mailbox name that is sent unquoted is still reached, and a line that cannot be read costs only itself', async () => {
  const odd = '* LIST () "/" From\tSubject\t\r\n* LIST (\\Broken "/" "\r\n';
  const script = ({ name }) => name === 'LIST' && { edit: (answer) => odd + answer.replace('"Old roof"', 'Old roof') };
  const { client } = await serve(
    dovecot,
    { ...SMALL_ACCOUNT, 'Old roof': [at('2026-01-01', { subject: 'Slate roof' })] },
    { script },
  );
  const result = await client.call('search_messages', { subject: 'roof' });
  expect([subjects(result), result.total]).toEqual([['Re: The roof', 'The roof', 'Slate roof'], undefined]);
  expect(result.incomplete).toEqual([
    expect.stringMatching(/^Left out: 1 mailbox/),
    expect.stringMatching(/^Not searched: "From Subject"/),
  ]);
  expect((await client.call('list_mailboxes')).mailboxes).toContainEqual({ name: 'Old roof', messages: 1, unread: 1 });
});

test('two Sent, Junk or Trash mailboxes both have the role', async () => {
  const names = ['Sent', 'Sent Messages', 'Junk', 'Spam', 'Trash', 'Gelöschte Elemente', 'Kuka'];
  const { client } = await serve(
    dovecot,
    Object.fromEntries(names.map((name, n) => [name, [at(`2026-03-1${n}`, { subject: name })]])),
  );
  const search = async (args) => subjects(await client.call('search_messages', args));
  expect(await search({})).toEqual(['Kuka', 'Sent Messages', 'Sent']);
  expect(await search({ query: 'in:sent' })).toEqual(['Sent Messages', 'Sent']);
  expect(await search({ query: 'in:spam' })).toEqual(['Spam', 'Junk']);
  expect(await search({ mailbox: 'trash' })).toEqual(['Gelöschte Elemente', 'Trash']);
  expect(await search({ mailbox: 'Spam' })).toEqual(['Spam']);
  expect((await client.call('list_messages', { mailbox: 'Sent Messages' })).messages[0].to).toBe('me@example.org');
  expect(await client.call('list_messages', { mailbox: 'sent' })).toMatchObject({
    mailbox: 'Sent',
    note: expect.stringContaining('"Sent Messages"'),
  });
});

test('a mailbox marked Important is searched, and what it repeats is shown once', async () => {
  const marked = await startDovecot({
    config: 'namespace inbox {\nmailbox Priority {\nspecial_use = \\Important\n}\n}',
  });
  const [copied, own] = notes(2);
  const { client } = await serve(marked, { INBOX: [copied], Priority: [copied, own] });
  expect(await client.call('search_messages')).toMatchObject({
    total: 2,
    messages: [{ mailbox: 'Priority' }, { mailbox: 'INBOX' }],
  });
});

test('a mailbox whose counts are refused is listed without them', async () => {
  const script = advertising('', ({ text }) =>
    /STATUS "Sent"/.test(text) ? { reply: '$ NO Permission denied' } : undefined,
  );
  expect(await (await serve(dovecot, SMALL_ACCOUNT, { script })).client.call('list_mailboxes')).toEqual({
    mailboxes: [
      { name: 'INBOX', role: 'inbox', messages: 2, unread: 2 },
      { name: 'Sent', role: 'sent' },
    ],
    incomplete: [expect.stringMatching(/Not counted: "Sent".*Permission denied/)],
  });
});

test('a server that gives no BODYSTRUCTURE is read from the raw message', async () => {
  const { client } = await serve(dovecot, SMALL_ACCOUNT, {
    script: ({ text }) => ({ send: text.replace(' BODYSTRUCTURE', '') }),
  });
  expect((await client.call('list_messages')).messages).toMatchObject([
    { preview: 'Lunch at noon?' },
    { attachments: 1 },
  ]);
  expect((await client.call('get_attachment', { id: 1, index: 1 })).text).toBe('Total: 900');
});

test('unselectable, marked, virtual and oddly named mailboxes', async () => {
  const marked = await startDovecot({
    config:
      'namespace inbox {\nmailbox Outbound {\nspecial_use = \\Sent\n}\nmailbox Everything {\nspecial_use = \\All\n}\n}',
  });
  const odd = ['NIL', '42', 'a "b" \\c', 'R&D [old]', 'work', 'WORK'];
  const { client } = await serve(marked, {
    'Years/2026': notes(1),
    Outbound: [],
    Sent: [],
    Everything: [mail({ subject: 'Repeat' })],
    ...Object.fromEntries(odd.map((name) => [name, [mail({ subject: name })]])),
  });
  const { mailboxes } = await client.call('list_mailboxes');
  expect(mailboxes.filter(({ role }) => role).map(({ name, role }) => `${name} ${role}`)).toEqual([
    'INBOX inbox',
    'Outbound sent',
    'Sent sent',
    'Everything all',
  ]);
  expect(mailboxes.map(({ name }) => name)).not.toContain('Years');
  expect(await client.error('list_messages', { mailbox: 'Years' })).toMatch(
    /holds only other mailboxes.*"Years\/2026"/,
  );
  for (const name of odd) expect(subjects(await client.call('list_messages', { mailbox: name }))).toEqual([name]);
  expect(await client.error('list_messages', { mailbox: 'Work' })).toMatch(/could mean/);
  expect((await client.call('list_messages', { mailbox: 'sent' })).mailbox).toBe('Outbound');
  expect(subjects(await client.call('search_messages'))).not.toContain('Repeat');
});

test('quota is given where the server has it', async () => {
  const limited = await startDovecot({
    config:
      'mail_plugins = quota\nprotocol imap {\nmail_plugins = quota imap_quota\n}\nplugin {\nquota = count:User\nquota_vsizes = yes\nquota_rule = *:storage=10M\n}',
  });
  const { client } = await serve(limited, { INBOX: [mail({ body: 'x'.repeat(4_000) })] });
  expect((await client.call('get_status')).accounts[0].quota).toEqual({ used_bytes: 5_120, limit_bytes: 10 * 2 ** 20 });
});
