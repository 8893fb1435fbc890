import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { simpleParser } from 'mailparser';
import { expect, test } from 'vitest';
import { startDovecot } from '../support/dovecot.mjs';
import { reach, storedAccount } from '../support/fixture.mjs';
import { at, enclosed, file, html, multipart, plain } from '../support/messages.mjs';
import { accountVariables, connect } from '../support/product.mjs';
import { temporaryFolder } from '../support/system.mjs';

const dovecot = await startDovecot();
const ME = 'user1@example.org';
const [bytes, csv] = [randomBytes(3_000), 'a,b\nc,d\r\n'];
const inner = at(0, { subject: 'Inner', body: multipart('mixed', plain('Inside.'), file('inner.txt', 'x')) });
const account = storedAccount(dovecot, {
  INBOX: [
    at('2026-03-02T10:00Z', {
      id: 'two@example.org',
      references: '<one@example.org>',
      subject: 'RE: AW: The roof',
      from: 'Ann <ann@example.org>',
      'reply-to': 'Office <office@example.org>',
      to: `${ME.toUpperCase()}, "Lee, Bo" <bo@example.org>`,
      cc: 'user1+house@example.org, cy@example.org, alias@example.org, bo@example.org',
      body: html('<p>Is Friday fine?</p><p style="display:none">Unseen words</p>'),
    }),
    at('2026-03-03T10:00Z', {
      subject: 'Fw: Plans',
      body: multipart(
        'mixed',
        plain('The plans.'),
        file('plan.bin', bytes),
        file('a.csv', csv, 'text/csv'),
        enclosed(inner.raw.toString()),
      ),
    }),
    at('2026-03-04T10:00Z', {
      from: 'boss@example.org',
      to: `${ME}, help@my_desk.example.org, odd@[192.0.2.1]`,
      body: multipart(
        'mixed',
        plain('Signed.'),
        file('a.asc', 'x', 'application/pgp-signature'),
        file('a.eml', bytes, 'message/rfc822'),
      ),
    }),
  ],
  Sent: [
    at(0, { from: 'alias@example.org' }),
    at(1, { from: `Sam Okafor <${ME}>`, to: 'di@example.org' }),
    at(2, { from: 'boss@example.org', 'resent-from': ME }),
  ],
});
const folder = join(temporaryFolder(), 'new', 'drafts');
const { client, relay } = await reach(account, { variables: { EMAIL_MCP_DRAFTS_DIR: folder } });
const addresses = (field) => field?.value.map(({ address }) => address);
async function draft(args) {
  const result = await client.call('draft_message', args);
  return { result, mail: await simpleParser(readFileSync(result.path)) };
}

test('a draft is a private, whole message in any script, and the server is only read', async () => {
  const [subject, body] = ['Grüße, 你好 =?utf-8?q?x?= می‌خواهم', `Привет 👩‍👩‍👧\n.\nFrom here ${'x'.repeat(1_200)}`];
  const { result, mail } = await draft({
    to: ['"Müller, Jörg" <j@bücher.example>', 'b@example.org'],
    bcc: 'c@example.org',
    subject,
    body,
  });
  expect(result).toMatchObject({
    path: join(folder, `${result.draft}.eml`),
    from: `Sam Okafor <${ME}>`,
    bcc: 'c@example.org',
    subject,
  });
  expect(result.note).toMatch(
    `Nothing was sent. To read and send this draft, the user runs \`EMAIL_MCP_DRAFTS_DIR='${folder}' email-mcp send ${result.draft}\``,
  );
  expect([mail.subject, mail.text, mail.to.value[0], addresses(mail.bcc), mail.headers.get('x-unsent')]).toEqual([
    subject,
    `${body}\n`,
    { name: 'Müller, Jörg', address: 'j@bücher.example' },
    ['c@example.org'],
    '1',
  ]);
  expect([statSync(result.path).mode & 0o777, statSync(folder).mode & 0o777]).toEqual([0o600, 0o700]);
  expect(relay.commands.map(({ name }) => name).filter((name) => /APPEND|STORE|CREATE|SELECT/.test(name))).toEqual([]);
});

test('a reply goes to Reply-To, is threaded, and quotes what a person sees', async () => {
  const { mail } = await draft({ reply_to: 1, body: 'Yes.' });
  expect([addresses(mail.to), mail.cc, mail.subject, mail.inReplyTo, mail.references, mail.text]).toEqual([
    ['office@example.org'],
    undefined,
    'Re: The roof',
    '<two@example.org>',
    ['<one@example.org>', '<two@example.org>'],
    'Yes.\n\nOn 2026-03-02 at 11:00, Ann <ann@example.org> wrote:\n> Is Friday fine?\n',
  ]);
  const all = (await draft({ reply_to: 1, reply_all: true, body: 'Yes.' })).mail;
  expect([addresses(all.to), addresses(all.cc)]).toEqual([
    ['office@example.org', 'bo@example.org'],
    ['cy@example.org'],
  ]);
  expect((await draft({ reply_to: 2, mailbox: 'sent', body: 'Any news?' })).result.to).toBe('di@example.org');
});

test('no recipient or file is dropped in silence, and mail that the user redirected is not theirs', async () => {
  expect((await draft({ reply_to: 3, reply_all: true, body: 'Yes.' })).result).toMatchObject({
    to: 'boss@example.org, help@my_desk.example.org',
    note: expect.stringContaining('Left out, since no mail can go to it: odd@'),
  });
  const { mail } = await draft({ forward: 3, to: 'bo@example.org' });
  expect(mail.attachments.map(({ content }) => content)).toEqual([Buffer.from('x'), bytes]);
});

test('a forward keeps each attachment, once and byte for byte', async () => {
  const { mail } = await draft({ forward: 2, to: 'bo@example.org' });
  expect([mail.subject, mail.text]).toEqual([
    'Fwd: Plans',
    expect.stringMatching(/Forwarded message.*From: Ann.*The plans\./s),
  ]);
  expect(mail.attachments.map(({ content }) => content)).toEqual([bytes, Buffer.from(csv), expect.any(Buffer)]);
  expect((await simpleParser(mail.attachments[2].content)).attachments).toMatchObject([{ filename: 'inner.txt' }]);
});

test('a line break adds no header, and replace writes over one draft', async () => {
  const { result, mail } = await draft({ to: 'a@example.org', subject: 'Hi\r\nBcc: x@example.org', body: 'One' });
  expect([mail.subject, mail.bcc]).toEqual(['Hi Bcc: x@example.org', undefined]);
  const before = readdirSync(folder);
  expect((await draft({ to: 'a@example.org', body: 'Two', replace: result.draft })).mail.text).toBe('Two\n');
  expect(readdirSync(folder)).toEqual(before);
});

test.each([
  [{ to: 'a@example.org\r\nBcc: x@example.org' }, /line break/],
  [{ to: 'a@example.org b@example.org' }, /cannot be read as a list/],
  [{ to: 'bo.example.org, Ann <a@example.org>' }, /cannot be read as a list/],
  [{ to: 'Ann' }, /"Ann", which is not an address/],
  [{ to: undefined }, /no recipient/],
  [{ to: Array.from({ length: 101 }, (_, n) => `a${n}@example.org`) }, /limit of 100/],
  [{ body: 'x'.repeat(100_001) }, /at most 100000 characters/],
  [{ replace: '../../outside' }, /There is no draft/],
  [{ attachments: '/etc/hostname' }, /no argument "attachments"/],
  [{ reply_to: 1, forward: 2 }, /not both/],
  [{ reply_to: 99 }, /no message "99"/],
])('draft %# is refused, and writes nothing', async (args, reason) => {
  const before = readdirSync(folder);
  expect(await client.error('draft_message', { to: 'a@example.org', body: 'Hi', ...args })).toMatch(reason);
  expect(readdirSync(folder)).toEqual(before);
});

test('only so many wait', async () => {
  for (let n = readdirSync(folder).length; n < 49; n++) writeFileSync(join(folder, `${n}.eml`), '');
  const calls = [1, 2].map(() => client.raw('draft_message', { to: 'a@example.org', body: 'Hi' }));
  expect((await Promise.all(calls)).filter(({ isError }) => isError)).toMatchObject([
    { text: expect.stringContaining('50 drafts already wait') },
  ]);
});

test('it is off by default', async () => {
  expect(await (await connect(accountVariables(account))).error('draft_message')).toContain('install CLIENT --drafts');
});

test('no chunk that mcp can load holds the code that sends or appends', () => {
  const textOf = (name) => readFileSync(join('dist', name), 'utf8').replaceAll('\\\n', '');
  const reachable = (...starts) => {
    const names = new Set(readdirSync('dist').filter((name) => starts.some((start) => name.startsWith(start))));
    for (const name of names)
      for (const [, next] of textOf(name).matchAll(/["']\.\/([\w.-]+\.js)["']/g)) names.add(next);
    return [...names].map(textOf).join();
  };
  const marks = ['MAIL FROM:', 'AppendingClient', '.command("APPEND"'];
  const found = (text) => marks.filter((mark) => text.replaceAll('\n', '').includes(mark));
  const server = reachable('mcp-', 'call-', 'keyring-helper', 'content-thread', 'document-worker');
  expect([found(server), server.includes('X-Unsent'), found(reachable('send-'))]).toEqual([[], true, marks]);
});
