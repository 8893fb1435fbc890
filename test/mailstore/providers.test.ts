// What is peculiar to Gmail, Microsoft, Yahoo and Proton Bridge, on imitations of them.
import { describe, expect, test } from 'vitest';
import { stoppedClock, untilIdle } from '../support/clock.mjs';
import { startDovecot } from '../support/dovecot.mjs';
import { EVERYDAY, expectEverydayAnswers, filler } from '../support/everyday.mjs';
import { reach, SMALL_ACCOUNT, serve, storedAccount } from '../support/fixture.mjs';
import {
  ALL_MAIL,
  gmail,
  greeting,
  isSearch,
  notDecoding,
  SPAM,
  TRASH,
  unnamed,
  yahoo,
} from '../support/imitations.mjs';
import { at, notes } from '../support/messages.mjs';
import { subjects } from '../support/product.mjs';
import { together } from '../support/relay.mjs';
import { until } from '../support/system.mjs';

const dovecot = await startDovecot();
const [small, everyday] = [SMALL_ACCOUNT, EVERYDAY].map((mailboxes) => storedAccount(dovecot, mailboxes));
const newestFirst = EVERYDAY.INBOX.map((_, n) => EVERYDAY.INBOX.length - n);
const uids = (...pages) => pages.flatMap(({ messages }) => messages.map(({ uid }) => uid));

describe('Gmail', async () => {
  const offer = at('2026-03-01', {
    id: 'offer@example.org',
    subject: 'Roofing offer',
    from: 'sales@slateworks.example',
    body: 'slate',
  });
  const answer = at('2026-03-02', { subject: 'Answer', references: '<offer@example.org>', body: 'slate' });
  const [other, junk, old] = ['Other', 'Cheap', 'Old'].map((subject, n) =>
    at(`2026-03-0${n + 3}`, { subject, body: n ? 'slate' : 'tiles' }),
  );
  const labels = { INBOX: [offer], 'Haus/Dächer': [offer], Sent: [answer] };
  const mailboxes = { ...labels, [ALL_MAIL]: [offer, answer, other], [SPAM]: [junk], [TRASH]: [old] };
  const { client, relay } = await serve(dovecot, mailboxes, { script: gmail(mailboxes) });

  test('only All Mail is searched, with its own operators, and labels are shown', async () => {
    const { messages, total, incomplete } = await client.call('search_messages', { query: 'slate category:primary' });
    expect(relay.commands.filter(({ name, text }) => name === 'EXAMINE' && !text.includes('[Gmail]'))).toEqual([]);
    expect(relay.commands.find(isSearch).text).toContain('X-GM-RAW "slate category:primary"');
    expect(messages).toMatchObject([
      { mailbox: ALL_MAIL, subject: 'Answer', to: 'me@example.org' },
      { mailbox: ALL_MAIL, subject: 'Roofing offer', labels: ['\\Inbox', 'Haus/Dächer'] },
    ]);
    expect([total, incomplete]).toEqual([undefined, [expect.stringMatching(/whole words only.*in message bodies/)]]);
    expect(await client.call('search_messages', { query: 'category:primary' })).toMatchObject({ total: 3 });
    expect(subjects(await client.call('get_thread', { id: 1 }))).toEqual(['Roofing offer', 'Answer']);
    expect((await client.call('get_message', { id: 1 })).url).toMatch(
      /^https:\/\/mail.google.com\/mail\/\?authuser=.+#all\/[\da-f]+$/,
    );
  });

  test.each([
    [{ query: 'in:spam slate' }, ['Cheap']],
    [{ query: 'slate IN:TRASH' }, ['Old']],
    [{ query: 'in:anywhere slate' }, ['Old', 'Cheap', 'Answer', 'Roofing offer']],
    [{ query: '(in:spam OR in:trash) slate' }, ['Old', 'Cheap']],
    [{ query: 'in:spam OR tiles' }, ['Cheap', 'Other']],
    [{ query: 'in:inbox' }, ['Roofing offer']],
    [{ from: 'latework' }, ['Roofing offer']],
    [{ query: 'from:latework category:primary' }, ['Roofing offer']],
    [{ query: 'roof' }, ['Roofing offer']],
    [{ subject: 'Roof', case_sensitive: true }, ['Roofing offer']],
  ])('search %j', async (args, expected) => {
    expect(subjects(await client.call('search_messages', args))).toEqual(expected);
  });

  test('with All Mail not shown, the labels are searched and the gap is named', async () => {
    const result = await (await serve(dovecot, labels, { script: gmail(labels) })).client.call('search_messages');
    expect([subjects(result), result.incomplete]).toEqual([
      ['Answer', 'Roofing offer'],
      [expect.stringMatching(/All Mail is not shown/)],
    ]);
  });

  test('a login that is turned away for another reason is not put down to the password, nor paused', async () => {
    const { client, relay } = await reach(small);
    for (const words of [
      '[OVERQUOTA] Account exceeded bandwidth limits',
      '[ALERT] Please log in via your web browser',
      '[CONTACTADMIN] Suspended',
    ]) {
      relay.script = ({ name }) => name === 'LOGIN' && { reply: `$ NO ${words}` };
      const error = await client.error('list_messages');
      expect([error.includes(words.split('] ')[1]), /password/.test(error)]).toEqual([true, false]);
    }
    relay.script = ({ name }) => name === 'LOGIN' && { reply: '$ NO [ALERT] Invalid credentials' };
    expect(await client.error('list_messages')).toMatch(/Correct the username or password/);
  });
});

describe('Microsoft', () => {
  const exchange = greeting('The Microsoft Exchange IMAP4 service is ready.');
  const isService = ({ name }) => !/GREETING|LOGIN|^ID|LOGOUT/.test(name);
  const stub = (n) =>
    at(Date.UTC(2026, 2, 9, 0, n), {
      from: 'Microsoft Exchange Server',
      subject: `Retrieval using the IMAP4 protocol failed for the following message: ${n}`,
      body: 'Subject: "Look at the roof"',
    });
  const stubs = (count) => Array.from({ length: count }, (_, n) => stub(n));

  test('folders of stubs are not mail, while a stub among mail and a real folder named Tasks are', async () => {
    const mailboxes = {
      ...SMALL_ACCOUNT,
      Kalender: stubs(320),
      Contacts: [stub(400)],
      Tasks: [at('2026-03-05', { subject: 'Fix the roof' }), ...stubs(60).slice(-55)],
    };
    const { client } = await reach(storedAccount(dovecot, mailboxes), { script: unnamed() });
    const pages = await client.pages('search_messages', { query: 'roof', limit: 50, preview_chars: 0 });
    const rows = pages.flatMap(({ messages }) => messages);
    expect([pages[0].total, rows.length, new Set(rows.map(({ mailbox }) => mailbox))]).toEqual([
      58,
      58,
      new Set(['Tasks', 'INBOX', 'Sent']),
    ]);
    expect((await client.call('search_messages', { mailbox: 'Contacts' })).total).toBe(1);
  });

  test('"authenticated but not connected" is met with a new login, a few times, and then explained', async () => {
    let detached = 2;
    const script = (command) => {
      if (command.name === 'LOGIN') command.connection.isDetached = detached-- > 0;
      return (
        command.connection.isDetached &&
        isService(command) && { reply: '$ BAD User is authenticated but not connected.' }
      );
    };
    const { client, relay } = await reach(small, {
      script: together(exchange, script),
      variables: { EMAIL_MCP_IDLE_SECONDS: '0' },
    });
    expect([(await client.call('list_messages')).total, relay.connections]).toEqual([2, 3]);
    detached = Number.POSITIVE_INFINITY;
    expect(await client.error('search_messages')).toMatch(
      /reaches no mailbox.*IMAP is switched on.*permission.*username/,
    );
    expect(relay.connections).toBe(3 + 4);
  });

  test.each([
    ['BAD', false],
    ['NO', true],
  ])('a short back-off in a %s is waited out, and a long one is told at once', async (word, hangUp) => {
    const clock = stoppedClock();
    const { client, relay } = await reach(small, { variables: clock.variables });
    const throttle = (ms) => {
      let isDue = true;
      relay.script = ({ name }) => {
        if (!isDue || !/FETCH/.test(name)) return undefined;
        isDue = false;
        return { reply: `$ ${word} Request is throttled. Suggested Backoff Time: ${ms} milliseconds`, hangUp };
      };
      return () => !isDue;
    };
    const hasStruck = throttle(20_000);
    const result = client.call('list_messages');
    await until('the server has throttled', hasStruck);
    await untilIdle(client);
    const sent = relay.commands.length;
    await clock.advance(client, 15);
    await untilIdle(client);
    expect(relay.commands.length).toBe(sent);
    await clock.advance(client, 6);
    expect(await result).toMatchObject({ total: 2, messages: [{ preview: 'Lunch at noon?' }, {}] });

    throttle(299_000);
    expect(await client.error('list_messages')).toMatch(/throttling.*a wait of 5 minutes/);
    await clock.advance(client, 240);
    await untilIdle(client);
    const { result: error, commands } = await relay.measure(() => client.error('search_messages'));
    expect([error, commands]).toEqual([expect.stringMatching(/a wait of \d\d seconds/), []]);
  });
});

describe('Yahoo', () => {
  test('every tool reaches all the mail, and no limit is given as a total', async () => {
    const { client } = await reach(everyday, { script: yahoo(10) });
    await expectEverydayAnswers(client);
    const pages = await client.pages('list_messages', { limit: 16 });
    expect([uids(...pages), pages.map(({ total }) => total)]).toEqual([newestFirst, [45, 45, 45]]);
    expect(await client.call('list_messages', { unread: true })).toMatchObject({
      total: 3,
      messages: [{ uid: 45 }, { uid: 2 }, { uid: 1 }],
    });
    expect(await client.call('list_messages', { newer_than: 5 })).toMatchObject({ total: 40 });
    expect((await client.call('search_messages', { subject: 'Digest' })).total).toBe(65);
    expect((await client.call('get_status')).accounts[0].inbox).toEqual({ messages: 45, unread: 3, highest_uid: 45 });
  });

  test('where UIDONLY is refused, a count that reaches the limit is not given', async () => {
    const { client } = await reach(everyday, { script: yahoo(30, { enables: false }) });
    const incomplete = [expect.stringMatching(/limits how much it shows of "INBOX"/)];
    for (const [tool, args] of [
      ['list_messages', { limit: 40 }],
      ['search_messages', {}],
    ]) {
      const result = await client.call(tool, args);
      expect([result.total, result.incomplete]).toEqual([undefined, incomplete]);
    }
    expect(await client.call('list_mailboxes')).toEqual({
      mailboxes: [
        { name: 'INBOX', role: 'inbox' },
        { name: 'Sent', role: 'sent', messages: 26, unread: 0 },
      ],
      incomplete,
    });
  });
});

describe('Proton Bridge', () => {
  const bridge = (mailboxes) => together(greeting('Proton Mail Bridge 03.21.02'), unnamed(notDecoding(mailboxes)));

  test('searches are right, and labels repeat nothing', async () => {
    const INBOX = EVERYDAY.INBOX.toReversed();
    const mailboxes = { ...EVERYDAY, INBOX, 'Labels/Home': INBOX.slice(-3), 'All Mail': INBOX };
    await expectEverydayAnswers((await reach(storedAccount(dovecot, mailboxes), { script: bridge(mailboxes) })).client);
  });

  test.each([
    ['a few messages', []],
    [
      'too many to date them all',
      filler(1_100, -400).map((message, n) => ({ ...message, date: new Date(Date.UTC(2020, 0, n)) })),
    ],
  ])('a list of %s starts with the newest, though the first sync numbered them backwards', async (_, older) => {
    const mail = notes(7, (n) => ({ flags: n % 2 ? [] : ['\\Seen'] }));
    const INBOX = [...[...older, ...mail.slice(0, 5)].toReversed(), ...mail.slice(5)];
    const { client } = await reach(storedAccount(dovecot, { INBOX }), { script: bridge({ INBOX }) });
    const named = (...numbers) => numbers.map((n) => `Note ${n}`);
    const first = await client.call('list_messages', { limit: 3 });
    const second = await client.call('list_messages', { limit: 3, cursor: first.next_cursor });
    expect([subjects(first, second), first.total, second.total]).toEqual([
      named(7, 6, 5, 4, 3, 2),
      INBOX.length,
      INBOX.length,
    ]);
    expect(subjects(...(await client.pages('list_messages', { unread: true, limit: 3 })))).toEqual(named(7, 5, 3, 1));
    const newer = await client.call('list_messages', { newer_than: second.messages[0].id });
    expect([subjects(newer), newer.total]).toEqual([named(7, 6, 5), 3]);
    expect(subjects(await client.call('search_messages', { limit: 4 }))).toEqual(named(7, 6, 5, 4));
  });
});
