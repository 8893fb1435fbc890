// One suite with one set of answers, for three servers that differ in what they offer and how they name mailboxes.
import { describe, expect, test } from 'vitest';
import { startCyrus } from '../support/cyrus.mjs';
import { PNG } from '../support/documents.mjs';
import { startDovecot } from '../support/dovecot.mjs';
import { serve } from '../support/fixture.mjs';
import { at, enclosed, file, html, mail, multipart, notes, plain } from '../support/messages.mjs';
import { subjects } from '../support/product.mjs';

const ME = 'Me <me@example.org>';
const RITA = 'Rita Roofer <rita@roofs.example>';
const seen = ['\\Seen'];
const receipt = at('2026-03-05T09:00Z', {
  from: 'shop@shop.example',
  subject: 'Receipt 77',
  body: 'Slate tiles, paid.',
  flags: seen,
});

const MAIL = {
  INBOX: [
    at('2026-03-01T22:59:59Z', {
      from: RITA,
      id: 'q1@roofs.example',
      subject: 'Quote',
      body: multipart('mixed', plain('The slate roof costs 900.'), file('quote.txt', 'Total: 900')),
      flags: ['\\Seen', '\\Answered'],
    }),
    at('2026-03-03T10:00Z', {
      from: RITA,
      id: 'q3@roofs.example',
      subject: 'Monday then',
      'in-reply-to': '<q2@example.org>',
      body: 'Monday works.\n\nOn Mon, 2 Mar 2026, Me wrote:\n> Can you start soon?',
      flags: ['\\Flagged'],
    }),
    at('2026-03-04T10:00Z', {
      from: '=?utf-8?q?Jos=C3=A9_M=C3=BCller?= <jm@example.net>',
      cc: 'Zoe Quinn <zoe@example.net>',
      subject: '=?utf-8?q?Gr=C3=BC=C3=9Fe?=',
      body: multipart(
        'alternative',
        plain('View online.'),
        multipart(
          'related',
          html('<p>Schöne <b>Grüße</b> aus Köln</p><img src="cid:logo">'),
          file('', PNG, 'image/png', 'Content-ID: <logo>'),
        ),
      ),
    }),
    receipt,
    at('2026-03-06T10:00Z', {
      from: 'Other Roofer <bob@other.example>',
      subject: 'Quote',
      body: 'Our ROOF price is 1200.',
    }),
  ],
  Sent: [
    at('2026-03-01T23:00:00Z', {
      from: ME,
      to: RITA,
      id: 'q2@example.org',
      subject: 'Re: Quote',
      references: '<q1@roofs.example>',
      body: 'Can you start soon?',
      flags: seen,
    }),
  ],
  Bills: [],
  'Bills/2026': [
    receipt,
    // Filed later, though it arrived first.
    at('2026-02-01T10:00Z', {
      from: 'shop@shop.example',
      subject: 'Receipt 12',
      body: multipart(
        'mixed',
        plain('See below.'),
        enclosed(mail({ subject: 'Order', body: multipart('mixed', plain('Nails.'), file('order.csv', 'nails,40')) })),
      ),
      flags: seen,
    }),
  ],
  'Entwürfe & 日本': [],
  Junk: [at('2026-03-07T10:00Z', { from: 'spam@spam.example', subject: 'Cheap roof', id: 'junk@spam.example' })],
  Trash: [
    at('2026-03-08T10:00Z', {
      from: RITA,
      subject: 'Re: Monday then',
      references: '<q3@roofs.example>',
      body: 'Or the roof on Tuesday.',
    }),
  ],
};

describe.each([
  ['Dovecot', () => startDovecot()],
  ['Dovecot with only IMAP4rev1', () => startDovecot({ config: 'imap_capability = IMAP4rev1' })],
  ['Cyrus', startCyrus],
])('%s', async (serverName, start) => {
  const server = await start();
  const { client, relay, account } = await serve(server, MAIL);
  const nameOf = account.pathOf;
  const search = async (args) => subjects(await client.call('search_messages', args));

  test('lists mailboxes with roles and counts', async () => {
    expect(await client.call('list_mailboxes')).toEqual({
      mailboxes: [
        { name: 'INBOX', role: 'inbox', messages: 5, unread: 3 },
        { name: nameOf('Sent'), role: 'sent', messages: 1, unread: 0 },
        { name: nameOf('Junk'), role: 'junk', messages: 1, unread: 1 },
        { name: nameOf('Trash'), role: 'trash', messages: 1, unread: 1 },
        { name: nameOf('Bills'), messages: 0, unread: 0 },
        { name: nameOf('Bills/2026'), messages: 2, unread: 0 },
        { name: nameOf('Entwürfe & 日本'), messages: 0, unread: 0 },
      ],
    });
  });

  test('lists summaries, last added first', async () => {
    const { mailbox, total, messages } = await client.call('list_messages');
    expect([mailbox, total]).toEqual(['INBOX', 5]);
    expect(messages.map(({ id, ...row }) => row).slice(2)).toEqual([
      {
        uid: 3,
        date: '2026-03-04T11:00:00+01:00',
        from: 'José Müller <jm@example.net>',
        subject: 'Grüße',
        preview: 'Schöne Grüße aus Köln',
        unread: true,
      },
      {
        uid: 2,
        date: '2026-03-03T11:00:00+01:00',
        from: RITA,
        subject: 'Monday then',
        preview: 'Monday works.',
        unread: true,
        flagged: true,
      },
      {
        uid: 1,
        date: '2026-03-01T23:59:59+01:00',
        from: RITA,
        subject: 'Quote',
        preview: 'The slate roof costs 900.',
        answered: true,
        attachments: 1,
        files: ['quote.txt'],
      },
    ]);
    expect((await client.call('list_messages', { mailbox: 'SENT' })).messages[0].to).toBe(RITA);
  });

  test('filters a list by unread and newer_than', async () => {
    expect(await client.call('list_messages', { unread: true })).toMatchObject({
      total: 3,
      messages: [{ uid: 5 }, { uid: 3 }, { uid: 2 }],
    });
    expect(await client.call('list_messages', { unread: false })).toMatchObject({
      total: 2,
      messages: [{ uid: 4 }, { uid: 1 }],
    });
    expect(await client.call('list_messages', { newer_than: 3 })).toMatchObject({
      total: 2,
      messages: [{ uid: 5 }, { uid: 4 }],
    });
    expect(await client.call('list_messages', { newer_than: 3, unread: true })).toMatchObject({
      total: 1,
      messages: [{ uid: 5 }],
    });
    expect(await client.call('list_messages', { newer_than: 999 })).toEqual({
      mailbox: 'INBOX',
      total: 0,
      messages: [],
    });
  });

  test('finds a mailbox by any usual spelling, and suggests names for a wrong one', async () => {
    expect(await client.call('list_messages', { mailbox: 'entwürfe & 日本'.normalize('NFD') })).toEqual({
      mailbox: nameOf('Entwürfe & 日本'),
      total: 0,
      messages: [],
    });
    expect((await client.call('list_messages', { mailbox: 'bills/2026' })).total).toBe(2);
    expect(await client.error('list_messages', { mailbox: 'Snet' })).toContain(`nearest names are "${nameOf('Sent')}"`);
  });

  test('reads a message by its id, its UID or its Message-ID', async () => {
    const { id } = (await client.call('list_messages')).messages.at(-1);
    const expected = {
      id,
      mailbox: 'INBOX',
      headers: {
        from: RITA,
        to: 'me@example.org',
        subject: 'Quote',
        date: '2026-03-01T23:59:59+01:00',
        'message-id': '<q1@roofs.example>',
      },
      body: 'The slate roof costs 900.',
      attachments: [{ index: 1, filename: 'quote.txt', content_type: 'application/octet-stream', size_bytes: 10 }],
    };
    for (const given of [id, 1, '<q1@roofs.example>', 'q1@roofs.example'])
      expect(await client.call('get_message', { id: given })).toEqual(expected);
    expect((await client.call('get_message', { id: '<junk@spam.example>' })).mailbox).toBe(nameOf('Junk'));
    expect(await client.error('get_message', { id: '1@roofs.example' })).toMatch(/No message with the Message-ID/);
    expect(await client.error('get_message', { id, mailbox: 'sent' })).toMatch(/is not from the mailbox/);
    expect(await client.error('get_message', { id: 99 })).toMatch(/no message "99"/);
  });

  test('reaches a file inside a forwarded message', async () => {
    const address = { id: 2, mailbox: nameOf('Bills/2026') };
    const { body, attachments } = await client.call('get_message', address);
    expect(body).toMatch(/^See below\.\n\n--- Attached message ---\nFrom: Ann Example .*Subject: Order\n\nNails\.$/s);
    expect(attachments.map(({ filename }) => filename)).toEqual([undefined, 'order.csv']);
    expect((await client.call('get_attachment', { ...address, index: 2 })).text).toBe('nails,40');
  });

  test('searches everything but junk and trash, newest first, each message once', async () => {
    const all = await client.call('search_messages');
    expect(subjects(all)).toEqual(['Quote', 'Receipt 77', 'Grüße', 'Monday then', 'Re: Quote', 'Quote', 'Receipt 12']);
    expect(all.total).toBe(7);
    expect(all.messages.map(({ mailbox }) => mailbox).slice(4)).toEqual([
      nameOf('Sent'),
      'INBOX',
      nameOf('Bills/2026'),
    ]);
    expect(await client.call('search_messages', { mailbox: 'all' })).toEqual(all);
    const pages = await client.pages('search_messages', { limit: 2 });
    expect(pages.flatMap(({ messages }) => messages)).toEqual(all.messages);
    expect(pages.map(({ total }) => total)).toEqual([7, 7, 7, 7]);
  });

  test.each([
    [{ query: 'costs slate' }, ['Quote']],
    [{ query: '"costs slate"' }, []],
    [{ query: '“slate roof” rita' }, ['Quote']],
    [{ query: 'Köln' }, ['Grüße']],
    [{ subject: 'grüße' }, ['Grüße']],
    [{ from: RITA }, ['Monday then', 'Quote']],
    [{ to: 'zoe' }, ['Grüße']],
    [{ body: 'ROOF', case_sensitive: true }, ['Quote']],
    [{ subject: 'quote', case_sensitive: true }, []],
    [{ has_attachment: true }, ['Quote', 'Receipt 12']],
    [{ has_attachment: false, from: 'rita' }, ['Monday then']],
    [{ unread: true, flagged: true }, ['Monday then']],
    [{ unread: false, flagged: false, subject: 'Quote' }, ['Re: Quote', 'Quote']],
    [{ since: '2026-03-02', before: '2026-03-03' }, ['Re: Quote']],
    [{ since: '2026-03-01', before: '2026-03-02' }, ['Quote']],
    [{ since: '2026-03-03T10:00:00Z', before: '2026-03-04T11:00:00+01:00' }, ['Monday then']],
    [{ query: 'from:rita is:unread after:2026/03/02' }, ['Monday then']],
    [{ query: 'subject:"Receipt 12" has:attachment before:2026-03-01' }, ['Receipt 12']],
    [{ query: 'body: monday is: unread after: 2026-03-03T10:00+01' }, ['Monday then']],
    [{ query: '+costs ‘slate roof’ "the","900"' }, ['Quote']],
    [{ query: 'cheap in:spam' }, ['Cheap roof']],
    [{ mailbox: 'Bills/2026' }, ['Receipt 77', 'Receipt 12']],
    [{ subject: 'x" OR ALL\r\nA1 DELETE Sent (' }, []],
  ])('search %j', async (args, expected) => {
    const result = await client.call('search_messages', args);
    expect([subjects(result), result.total, result.incomplete]).toEqual([expected, expected.length, undefined]);
  });

  test('says when search syntax was taken as text', async () => {
    const queries = ['date:2026-03-02', '*', 'slate or nails', 'from:bob,ann', 'inv*ce'];
    for (const args of [{ from: 'rita OR shop' }, ...queries.map((query) => ({ query }))])
      expect((await client.call('search_messages', args)).note).toMatch(/is not an operator/);
    expect(await search({ query: 'slate AND costs' })).toEqual(['Quote']);
  });

  test('reads a search as it was meant', async () => {
    const { client, account } = await serve(server, {
      INBOX: [mail({ from: '"Roofer, Rita" <rr@roofs.example>', subject: 'Roof quote' }), mail({ to: RITA })],
    });
    const queries = [
      'from: rita',
      'from:(rita)',
      'sender:rita',
      'quot*',
      "'roof quote'",
      'subject:(quote roof)',
      'quote, roof',
    ];
    const fields = [{ from: 'Rita Roofer' }, { from: '*@roofs.example' }, { subject: '"Roof quote"' }];
    for (const args of [...fields, ...queries.map((query) => ({ query }))]) {
      const result = await client.call('search_messages', args);
      expect([args, subjects(result), result.note]).toEqual([args, ['Roof quote'], undefined]);
    }
    await account.add('INBOX', mail({ from: account.user, subject: 'Mine' }));
    const mine = await client.call('search_messages', { query: 'from:me' });
    if (account.user.includes('@')) expect(subjects(mine)).toEqual(['Mine']);
    else expect(mine.note).toMatch(/"me" is not an operator/);
  });

  test('gives the whole conversation from any of its messages, and no namesake', async () => {
    for (const address of [{ id: 1 }, { id: 2 }, { id: 1, mailbox: 'sent' }]) {
      const { total, messages } = await client.call('get_thread', address);
      expect([total, ...messages.map(({ mailbox, body }) => [mailbox, body])]).toEqual([
        4,
        ['INBOX', 'The slate roof costs 900.'],
        [nameOf('Sent'), 'Can you start soon?'],
        ['INBOX', 'Monday works.'],
        [nameOf('Trash'), 'Or the roof on Tuesday.'],
      ]);
    }
    expect((await client.call('get_thread', { id: 5 })).total).toBe(1);
  });

  test('finds contacts by the start of any word, those written to first', async () => {
    const addresses = async (prefix) =>
      (await client.call('search_contacts', { prefix })).contacts.map(({ address }) => address);
    expect((await client.call('search_contacts', { prefix: 'ROOF' })).contacts).toEqual([
      { name: 'Rita Roofer', address: 'rita@roofs.example', messages: 3, last_seen: '2026-03-03T11:00:00+01:00' },
      { name: 'Other Roofer', address: 'bob@other.example', messages: 1, last_seen: '2026-03-06T11:00:00+01:00' },
    ]);
    expect(await addresses('muller jose')).toEqual(['jm@example.net']);
    expect(await addresses('oofer')).toEqual([]);
    expect(await addresses('')).toEqual([
      'rita@roofs.example',
      'shop@shop.example',
      'bob@other.example',
      'jm@example.net',
      'zoe@example.net',
    ]);
  });

  test('gives the status', async () => {
    expect((await client.call('get_status')).accounts).toMatchObject([
      { name: 'default', host: '127.0.0.1', ok: true, inbox: { messages: 5, unread: 3, highest_uid: 5 } },
    ]);
  });

  test('uses an extension only where it is advertised', () => {
    const usesExtensions = relay.commands.some(({ text }) => /RETURN|SORT|QUOTA| ID |\+\}/.test(text));
    expect(usesExtensions).toBe(!serverName.includes('only IMAP4rev1'));
  });

  test.each([
    ['list_messages', {}],
    ['list_messages', { unread: true }],
    ['search_messages', { subject: 'Note' }],
  ])('%s %j neither skips nor repeats while mail comes and goes', async (tool, args) => {
    const { client, account } = await serve(server, { INBOX: notes(14) });
    const pages = await client.pages(tool, { ...args, limit: 3 }, async (page) => {
      await account.add('INBOX', at('2026-06-01', { subject: 'Note new' }));
      // The last one shown, then one already shown, then one still to come.
      if (page <= 3) await account.expunge('INBOX', [[12, 14, 2][page - 1]]);
    });
    expect(subjects(...pages)).toEqual([14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 1].map((n) => `Note ${n}`));
  });

  test('a reused session shows what changed meanwhile', async () => {
    const { client, account, relay } = await serve(server, { INBOX: notes(2) });
    await client.call('list_messages');
    await account.add('INBOX', mail({ subject: 'Fresh' }));
    expect((await client.call('get_message', { id: 3 })).headers.subject).toBe('Fresh');
    await account.expunge('INBOX', [1]);
    expect(await client.error('get_message', { id: 1 })).toMatch(/no message "1"/);
    expect(relay.connections).toBe(1);
    await account.add('INBOX', mail());
    await account.add('New', mail());
    expect((await client.call('list_mailboxes')).mailboxes.map(({ messages }) => messages)).toEqual([3, 1]);
    await account.add('Newer', mail({ subject: 'Filed' }));
    expect(subjects(await client.call('list_messages', { mailbox: 'Newer' }))).toEqual(['Filed']);
  });

  test('an id or cursor from before a new UIDVALIDITY is an error', async () => {
    const { client, account } = await serve(server, { Work: notes(3) });
    const { messages, next_cursor } = await client.call('list_messages', { mailbox: 'Work', limit: 1 });
    await account.rebuild('Work', ...notes(3, () => ({ subject: 'Other' })));
    expect(await client.error('get_message', { mailbox: 'Work', id: messages[0].id })).toMatch(/UIDVALIDITY/);
    expect(await client.error('list_messages', { mailbox: 'Work', cursor: next_cursor })).toMatch(/start again/);
    expect(subjects(await client.call('list_messages', { mailbox: 'Work', limit: 1 }))).toEqual(['Other']);
  });

  test('a renamed mailbox is an error under its old name, and works under the new', async () => {
    const { client, account } = await serve(server, { Work: notes(1) });
    await client.call('get_message', { mailbox: 'Work', id: 1 });
    await account.imap.mailboxRename(account.pathOf('Work'), account.pathOf('Works'));
    expect(await client.error('list_messages', { mailbox: 'Work' })).toContain(
      `nearest names are "${account.pathOf('Works')}"`,
    );
    expect((await client.call('list_messages', { mailbox: 'Works' })).total).toBe(1);
  });
});
