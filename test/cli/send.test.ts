import { X509Certificate } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startDovecot } from '../support/dovecot.mjs';
import { PROMPT, typing } from '../support/drafts.mjs';
import { SMALL_ACCOUNT, storedAccount } from '../support/fixture.mjs';
import { startGnomeKeyring } from '../support/keyrings.mjs';
import { redirected, startResolver } from '../support/network.mjs';
import { accountVariables, connect, run } from '../support/product.mjs';
import { advertising, startRelay } from '../support/relay.mjs';
import { setUp, trusting } from '../support/setup-command.mjs';
import { cuttingAt, startSmtp } from '../support/smtp.mjs';
import { makeCertificate, temporaryFolder } from '../support/system.mjs';
import { inTerminal } from '../support/terminal.mjs';

const dovecot = await startDovecot();
const account = storedAccount(dovecot, SMALL_ACCOUNT);
const smtp = await startSmtp(dovecot, { hidePIPELINING: true });
const folder = temporaryFolder();
const variables = {
  ...accountVariables(account),
  NODE_EXTRA_CA_CERTS: dovecot.certificate.certFile,
  EMAIL_MCP_DRAFTS_DIR: folder,
  EMAIL_MCP_SMTP_HOST: `localhost:${smtp.port}`,
  EMAIL_MCP_SMTP_SECURITY: 'starttls',
};
const client = await connect(variables);
let drafts = 0;

/** A draft with a subject of its own, and what has become of it. */
async function newDraft(args, own = client) {
  const subject = `Draft ${++drafts}.`;
  const { draft, path } = await own.call('draft_message', { to: 'ann@example.org', subject, body: 'Hello', ...args });
  return {
    name: draft,
    path,
    type: (word, more) => typing({ ...variables, ...more }, draft, word),
    waits: () => existsSync(path),
    arrived: (server = smtp) => server.arrived.filter(({ mail }) => mail.subject === subject),
    filed: async () => (await client.call('search_messages', { subject })).messages,
  };
}

test('send shows everything harmlessly, sends what it showed, and files one copy', async () => {
  const body = 'Yes\x1b[2J\u202e to 屋根\u200b\n.\nTo: a fake';
  const draft = await newDraft({
    reply_to: 1,
    to: undefined,
    cc: 'stranger@example.net',
    bcc: 'quiet@example.org',
    body,
  });
  const terminal = inTerminal(['send', draft.name], variables);
  // Pasted along with the command, this answers nothing.
  terminal.press('send\r');
  await terminal.answers(PROMPT, 'yes');
  await terminal.sees('Type one of those words');
  writeFileSync(draft.path, readFileSync(draft.path, 'utf8').replace('stranger@', 'swapped@'));
  terminal.press('send\r');
  expect(await terminal.exit()).toBe(0);
  for (const shown of [
    /Bcc: +quiet@example.org/,
    '| Yes<U+001B>[2J<U+202E> to 屋根<U+200B>\n| .\n| To: a fake',
    '| > A quote for the roof.',
    'stranger@example.net was not in the message',
    'That other version waits',
  ])
    expect(terminal.screen()).toMatch(shown);
  expect(terminal.screen()).not.toContain('ann@example.org was not');

  const [{ to, raw, mail }, ...more] = draft.arrived();
  expect([to, more, mail.text.startsWith(body), mail.inReplyTo]).toEqual([
    ['ann@example.org', 'stranger@example.net', 'quiet@example.org'],
    [],
    true,
    '<quote@example.org>',
  ]);
  expect(raw.toString()).not.toMatch(/quiet@|X-Unsent|X-Email-Mcp/i);
  expect([smtp.logins.at(-1).secure, draft.waits(), await draft.filed()]).toEqual([
    true,
    false,
    [expect.not.objectContaining({ unread: true })],
  ]);
});

describe.concurrent('send', () => {
  test('without a terminal, and on an empty line, does nothing', async () => {
    const draft = await newDraft();
    expect(await run(['send', draft.name], variables, 'send\n')).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('needs a terminal'),
    });
    expect([(await draft.type('')).status, draft.waits(), draft.arrived()]).toEqual([0, true, []]);
    expect([(await draft.type('discard')).status, draft.waits(), draft.arrived()]).toEqual([0, false, []]);
  });

  test('saves to Drafts, which it makes where there is none', async () => {
    const draft = await newDraft({ bcc: 'quiet@example.org' });
    expect([(await draft.type('save')).status, draft.waits(), draft.arrived()]).toEqual([0, false, []]);
    const [{ id, mailbox }] = await draft.filed();
    const { headers } = await client.call('get_message', { id, all_headers: true });
    expect([mailbox, headers.bcc, headers['x-unsent']]).toEqual(['Drafts', 'quiet@example.org', undefined]);
  });

  test('shows an edit again, keeps the attachment, and loses no mistyped edit', async () => {
    const draft = await newDraft({ forward: 1 });
    const EDITOR = "sed -i -e 's/^To: Bo$/To: bo@example.org/;t' -e 's/^To: ann.*/To: Bo/;s/Hello/Grüße/'";
    const { status, screen } = await typing({ ...variables, EDITOR }, draft.name, 'edit', 'edit', 'send');
    expect([status, screen]).toEqual([
      0,
      expect.stringMatching(/"Bo", which is not an address.*To: +bo@example.org.*quote.txt.*\| Grüße/s),
    ]);
    const [{ to, mail }] = draft.arrived();
    expect([to, mail.text.split('\n')[0], String(mail.attachments[0].content)]).toEqual([
      ['bo@example.org'],
      'Grüße',
      'Total: 900',
    ]);
  });

  test.for([
    [{ body: 'spam' }, '554 This looks like junk'],
    [{ to: 'nobody@example.org' }, 'nobody@example.org ("550 No such user here")'],
  ])("keeps a refused draft, and gives the server's words", async ([args, words]) => {
    const draft = await newDraft(args);
    expect(await draft.type('send')).toEqual({ status: 1, screen: expect.stringContaining(words) });
    expect([readdirSync(folder).filter((name) => name.includes(draft.name)).length, await draft.filed()]).toEqual([
      1,
      [],
    ]);
  });

  test('says who got it and who did not', async () => {
    const draft = await newDraft({ cc: 'nobody@example.org' });
    expect(await draft.type('send')).toEqual({
      status: 1,
      screen: expect.stringContaining('Sent to ann@example.org.\nNot sent to nobody@example.org: "550'),
    });
    expect([draft.arrived().length, draft.waits(), (await draft.filed()).length]).toEqual([1, false, 1]);
  });

  test.for(['the greeting', 'EHLO', 'AUTH', 'MAIL', 'RCPT', 'DATA', 'the message'].map((step, n) => [step, n]))(
    'cut at %s, keeps the draft and says what is known',
    async ([step, n]) => {
      const [draft, isUnsure] = [await newDraft(), step === 'the message'];
      const cut = {
        EMAIL_MCP_SMTP_HOST: `127.0.0.1:${await cuttingAt(n, smtp.port)}`,
        EMAIL_MCP_SMTP_SECURITY: 'none',
      };
      expect(await draft.type('send', cut)).toEqual({
        status: 1,
        screen: expect.stringContaining(isUnsure ? 'may have been sent' : 'Nothing was sent'),
      });
      expect([draft.waits(), draft.arrived().length]).toEqual([true, Number(isUnsure)]);
      if (!isUnsure) return;
      expect((await draft.type('keep')).screen).toContain('may have been sent already');
      expect(JSON.parse((await run(['drafts', '--json'], variables)).stdout).drafts).toContainEqual(
        expect.objectContaining({ draft: draft.name, to: 'ann@example.org', may_have_been_sent: true }),
      );
    },
  );

  test('twice at once sends once', async () => {
    const draft = await newDraft();
    const terminals = [1, 2].map(() => inTerminal(['send', draft.name], variables));
    await Promise.all(terminals.map((terminal) => terminal.sees(PROMPT)));
    for (const terminal of terminals) terminal.press('send\r');
    expect([(await Promise.all(terminals.map(({ exit }) => exit()))).sort(), draft.arrived().length]).toEqual([
      [0, 1],
      1,
    ]);
  });

  test.for([
    [
      'refuses the copy',
      ({ name }) => name === 'APPEND' && { reply: '$ NO [OVERQUOTA] Full' },
      /was sent, but its copy was not filed.*Full/,
    ],
    ['files the copy itself', advertising('IMAP4rev1 X-GM-EXT-1'), /files the copy in Sent itself/],
  ])('succeeds where the mail server %s', async ([, script, words]) => {
    const [draft, relay] = [await newDraft(), await startRelay(dovecot.port, script)];
    expect(await draft.type('send', { EMAIL_MCP_PORT: String(relay.port) })).toEqual({
      status: 0,
      screen: expect.stringMatching(words),
    });
    expect([draft.arrived().length, draft.waits(), await draft.filed()]).toEqual([1, false, []]);
  });

  test.for([
    [{ certificate: makeCertificate() }, {}, /certificate .* is not trusted/],
    [{}, { disabledCommands: ['STARTTLS'] }, /could not be secured with STARTTLS/],
  ])('gives no password without verified TLS', async ([own, options, words]) => {
    const [draft, server] = [await newDraft(), await startSmtp({ ...dovecot, ...own }, options)];
    const { screen } = await draft.type('send', {
      EMAIL_MCP_SMTP_HOST: `localhost:${server.port}`,
      NODE_TLS_REJECT_UNAUTHORIZED: '0',
    });
    expect([screen, server.logins, draft.waits()]).toEqual([expect.stringMatching(words), [], true]);
  });
});

test('an account of the released format finds its SMTP server, which is confirmed, stored and checked', async () => {
  const [keyring, server] = [await startGnomeKeyring(), await startSmtp(dovecot, { secure: true })];
  const { fingerprint256 } = new X509Certificate(dovecot.certificate.cert);
  const fixture = (name) =>
    readFileSync(`test/fixtures/${name}.json`, 'utf8')
      .replace('993', dovecot.tlsPort)
      .replace('FINGERPRINT', fingerprint256);
  await keyring.set('default', fixture('account-format-2').replace('ann@example.org', account.user));
  const dnsPort = await startResolver({
    'SRV _submissions._tcp.example.org': [{ priority: 0, weight: 1, port: server.port, target: 'localhost' }],
  });
  const own = { ...keyring.variables, ...redirected({ dnsPort }) };
  await run(['install', 'cursor', '--drafts'], own);
  const assistant = await connect(
    own,
    JSON.parse(readFileSync(join(own.HOME, '.cursor/mcp.json'), 'utf8')).mcpServers['email-mcp'],
  );
  expect(await assistant.error('draft_message', { forward: 1, mailbox: 'Sent', to: 'a@example.org' })).toContain(
    'no mailbox "Sent"',
  );
  const draft = await newDraft({}, assistant);

  const terminal = inTerminal(['send'], own);
  await terminal.answers(PROMPT, 'send');
  await terminal.answers(`SMTP server (host or host:port) (localhost:${server.port})`);
  expect([await terminal.exit(), draft.arrived(server).length, await draft.filed()]).toMatchObject([
    0,
    1,
    [{ mailbox: 'Sent' }],
  ]);
  const smtpField = { host: 'localhost', port: server.port, security: 'tls' };
  expect(JSON.parse(await keyring.get('default'))).toMatchObject({ smtp: smtpField, hiddenMailboxes: ['Sent'] });

  const check = async () =>
    JSON.parse((await run(['doctor', '--json'], trusting(keyring, dovecot))).stdout).steps.find(
      ({ step }) => step === 'SMTP login',
    );
  await keyring.set('default', fixture('account-with-smtp').replace('465', server.port));
  expect([await check(), server.arrived.length]).toMatchObject([
    { ok: true, detail: `localhost:${server.port}, tls` },
    1,
  ]);
  const refusing = await startSmtp({ ...dovecot, password: 'other' });
  await setUp(keyring, account, [
    '--smtp-host',
    'localhost',
    '--smtp-port',
    String(refusing.port),
    '--smtp-security',
    'starttls',
  ]);
  expect(await check()).toMatchObject({
    ok: false,
    detail: expect.stringContaining('refused the login: "535 Not ***"'),
  });
});
