import { describe, expect, test } from 'vitest';
import { startDovecot } from '../support/dovecot.mjs';
import { reach, storedAccount } from '../support/fixture.mjs';
import { at, html } from '../support/messages.mjs';

const dovecot = await startDovecot();
const hop = (from, by) => `Received: from ${from} by ${by}; Mon, 02 Mar 2026 10:00:00 +0000`;
const verdict = (server, result) =>
  `Authentication-Results: ${server}; spf=pass (dmarc=fail); dmarc=${result} header.from=bank.example`;
const link = (label, url) => ({ body: html(`<a href="${url}">${label}</a>`) });
const [OURS, THEIRS] = [hop('out.relay.example', 'mx.home.example'), hop('a.evil.example', 'in.relay.example')];

const CASES = [
  [
    'a failure above our own hop',
    { top: [verdict('mx.home.example', 'fail'), OURS, verdict('mx.home.example', 'pass')] },
    /DMARC/,
  ],
  ['a failure below it, as Gmail writes it', { top: [OURS, verdict('mx.home.example', 'fail'), THEIRS] }, /DMARC/],
  [
    'a failure between our hops, with no name, as Microsoft writes it',
    {
      top: [hop('a.home.example', 'b.home.example'), 'Authentication-Results: spf=none; dmarc=fail action=none', OURS],
    },
    /DMARC/,
  ],
  [
    'a failure under our own pass',
    { top: [verdict('mx.home.example', 'pass'), OURS, verdict('mx.home.example', 'fail')] },
  ],
  ["another server's failure", { top: [OURS, verdict('in.relay.example', 'fail'), THEIRS] }],
  ['a failure in our name below a foreign hop', { top: [OURS, THEIRS, verdict('mx.home.example', 'fail')] }],
  [
    'a link that shows another site',
    link('www.bank.example', 'https://bank.example.evil.test/login'),
    /shows "bank.example", but it leads to "bank.example.evil.test"/,
  ],
  ['a link to a look-alike', link('https://bank.co.uk/login', 'https://bänk.co.uk/login'), /xn--/],
  ['a link to another host of the same site', link('bank.example', 'https://login.bank.example/')],
  ['a link through a click counter', link('www.shop.example', 'https://click.mailer.example/c/aB3xQ9zKaB3xQ9zK')],
  ['a link that is named after a file', link('notes.md', 'https://code.example/notes.md')],
  [
    "a name that is another site's address",
    { from: '"service@bank.example" <a@evil.test>' },
    /name shows "bank.example", but the address is at "evil.test"/,
  ],
  ['a name that says it is passed on', { from: '"ann@a.example via Files" <no-reply@files.example>' }],
  ['a name that is its own site', { from: 'Shop.example <news@mail.shop.example>' }],
];
const OTHERS = [
  {
    from: '"\'Ines\' via Garden" <garden@lists.example>',
    'x-original-from': 'Ines <ines@example.com>',
    'list-id': '<garden>',
    sender: 'bounces@lists.example',
  },
  { from: 'Otto Lind via Garden <garden@lists.example>', cc: 'Otto Lind <otto@example.com>' },
  { sender: 'Theo <theo@example.com>', 'resent-from': 'Uma <uma@example.com>' },
];

describe('a message', async () => {
  const INBOX = [...OTHERS, ...CASES.map(([, fields]) => fields)].map(({ top = [], ...fields }) => {
    const { raw, date } = at('2026-03-02T10:00Z', fields);
    return { raw: Buffer.concat([...top.map((line) => Buffer.from(`${line}\r\n`)), raw]), date };
  });
  const { client } = await reach(storedAccount(dovecot, { INBOX }));

  test.each(CASES)('with %s is warned of only on evidence', async (name, _, warning) => {
    const id = OTHERS.length + 1 + CASES.findIndex(([other]) => other === name);
    const { warnings } = await client.call('get_message', { id });
    expect(warnings).toEqual(warning && [expect.stringMatching(warning)]);
    expect((await client.call('get_thread', { id })).messages[0].warnings).toEqual(warnings);
  });

  test('names the author behind a list, who sent it for another, and who passed it on', async () => {
    const rows = (await client.call('list_messages')).messages.toReversed();
    expect(rows.slice(0, 3).map(({ author }) => author)).toEqual([
      'Ines <ines@example.com>',
      'Otto Lind <otto@example.com>',
      undefined,
    ]);
    const [listed, passedOn] = [
      await client.call('get_message', { id: 1 }),
      await client.call('get_message', { id: 3 }),
    ];
    expect([listed.headers['x-original-from'], listed.headers.sender]).toEqual(['Ines <ines@example.com>', undefined]);
    expect(passedOn.headers).toMatchObject({
      sender: 'Theo <theo@example.com>',
      'resent-from': 'Uma <uma@example.com>',
    });
  });
});
