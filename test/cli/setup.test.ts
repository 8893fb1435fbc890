import { X509Certificate } from 'node:crypto';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startDovecot } from '../support/dovecot.mjs';
import { SMALL_ACCOUNT } from '../support/fixture.mjs';
import { startGnomeKeyring } from '../support/keyrings.mjs';
import { redirected } from '../support/network.mjs';
import { newAccount } from '../support/owner.mjs';
import { accountVariables, connect, run } from '../support/product.mjs';
import { startRelay } from '../support/relay.mjs';
import { setUp, trusting } from '../support/setup-command.mjs';
import { freePort } from '../support/system.mjs';
import { inTerminal, KEY } from '../support/terminal.mjs';

const dovecot = await startDovecot({ password: ' pä ss"word ' });
const account = await newAccount(dovecot, SMALL_ACCOUNT);
const { fingerprint256: fingerprint } = new X509Certificate(dovecot.certificate.cert);
const stored = async (keyring) => JSON.parse(await keyring.get('default'));

test('every command has help and a version', async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  for (const command of [
    [],
    ['setup'],
    ['mcp'],
    ['doctor'],
    ['accounts'],
    ['remove'],
    ['install'],
    ['uninstall'],
    ['call'],
    ['drafts'],
    ['send'],
  ]) {
    expect(await run([...command, '--help'])).toEqual({
      status: 0,
      stdout: expect.stringContaining(`Usage: email-mcp ${command}`),
      stderr: '',
    });
  }
  for (const command of [[], ['setup']]) expect((await run([...command, '--version'])).stdout).toBe(`${version}\n`);
});

test.each([
  ['setp', /not a command/],
  ['setup', /no terminal/],
  ['setup --password=hunter2', /No flag takes a password/],
  ['setup --password-stdin hunter2', /more arguments/],
  ['setup --password-stdin --host', /--host needs a value/],
  ['setup --password-stdin --host h', /needs --username/],
  ['setup --password-stdin --username ann@example.org', /not at a known provider.*--host/],
  ['setup --password-stdin --username ann@gmial.com', /Did you mean ann@gmail.com/],
  ['setup --oauth microsoft --client-id hunter2', /not a client id.*looks like/],
  ['setup --oauth google --oauth-flow device', /no device code/],
  ['setup --password-stdin --username u --host imap.example.org --security none', /clear text/],
  ['setup --account ann@example.org', /cannot name an account/],
  ['setup --trust-fingerprint abc', /not a SHA-256 fingerprint/],
  ['setup --oauth yahoo', /microsoft or google/],
  ['setup --insecure', /--insecure is not a flag/],
  ['remove', /name is missing/],
  ['install emacs', /claude-code, claude-desktop/],
])('`%s` is wrong usage', async (line, reason) => {
  const { status, stdout, stderr } = await run(line.split(' '), redirected());
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringMatching(reason)]);
  expect(stderr).not.toMatch(/hunter2|\n./);
});

test('with flags, a failure names its step and leaves the old account whole', async () => {
  const keyring = await startGnomeKeyring();
  expect((await setUp(keyring, account, [], `\ufeff${dovecot.password}\r`)).status).toBe(0);
  const before = await keyring.get('default');
  const refusing = await startRelay(dovecot.port, ({ name }) => name === 'EXAMINE' && { reply: '$ NO IMAP is off' });
  for (const [flags, password, reason] of [
    [[], 'wrong', /refused the login: "[^"]*"\./],
    [[], `${dovecot.password} `, /starts or ends with a space/],
    [[], '', /stdin is empty/],
    [[], 'x'.repeat(100_000), /over 4096 bytes/],
    [['--host', `localhost:${await freePort()}`], undefined, /connection .* was refused/],
    [['--host', `localhost:${refusing.port}`, '--security', 'none'], undefined, /would not open INBOX: "IMAP is off"/],
  ]) {
    expect(await setUp(keyring, account, flags, password)).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(reason),
    });
  }
  expect(await keyring.get('default')).toBe(before);
});

test("the system's authorities are trusted", async () => {
  const variables = { ...accountVariables(account, dovecot.tlsPort), EMAIL_MCP_SECURITY: 'tls' };
  const { stdout } = await run(['call', 'list_messages'], {
    ...variables,
    SSL_CERT_FILE: dovecot.certificate.certFile,
  });
  expect(JSON.parse(stdout).total).toBe(2);
});

test.each([
  ['tls', 'tlsPort'],
  ['starttls', 'port'],
])('a self-signed certificate is pinned for %s, and a changed one gets no password', async (security, portName) => {
  const keyring = await startGnomeKeyring();
  const flags = [
    'setup',
    '--host',
    `127.0.0.1:${dovecot[portName]}`,
    '--security',
    security,
    '--username',
    account.user,
    '--password-stdin',
  ];
  const setUpWith = (...more) => run([...flags, ...more], keyring.variables, dovecot.password);
  expect(await setUpWith()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`${fingerprint}, pass that to --trust-fingerprint`),
  });
  expect(await setUpWith('--trust-fingerprint', 'ab'.repeat(32))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/not the pinned one/),
  });
  expect((await setUpWith('--trust-fingerprint', fingerprint.replaceAll(':', '').toLowerCase())).status).toBe(0);
  expect((await setUpWith()).status).toBe(0);
  expect((await (await connect(keyring.variables)).call('list_messages')).total).toBe(2);

  // Even one that an authority vouches for.
  const impostor = await startDovecot();
  await keyring.set('default', JSON.stringify({ ...(await stored(keyring)), port: impostor[portName] }));
  expect(await (await connect(trusting(keyring, impostor))).error('list_messages')).toMatch(
    /not the pinned one, so no password was sent/,
  );
  expect(impostor.log()).not.toContain(account.user);
});

describe('the wizard', () => {
  test('lets each wrong answer be corrected, then stores, installs and says what is next', async () => {
    const keyring = await startGnomeKeyring();
    mkdirSync(join(keyring.variables.HOME, '.cursor'));
    const terminal = inTerminal(['setup'], { ...keyring.variables, ...redirected() });
    await terminal.answers('Email address', ` ${account.user} `);
    await terminal.sees('None was found');
    await terminal.answers('IMAP server', 'misspelt.example.org');
    await terminal.answers('Username');
    await terminal.answers('Password', 'not-the-password');
    await terminal.sees('The name lookup for misspelt.example.org failed');
    await terminal.answers('IMAP server', ` IMAPS://LocalHost:${dovecot.port}/`);
    await terminal.sees('does not speak TLS');
    await terminal.answers('IMAP server');
    await terminal.answers('Security');
    await terminal.sees(fingerprint);
    await terminal.answers('Trust this certificate', 'y');
    await terminal.sees('refused the login');
    await terminal.answers('Username');
    await terminal.answers('Password', dovecot.password);
    await terminal.answers('Hide any mailboxes', 'y');
    await terminal.answers('Mailboxes to hide', `${KEY.down}${KEY.down} `);
    await terminal.answers('Add email-mcp to Cursor');
    expect(await terminal.exit()).toBe(0);

    expect(terminal.screen()).not.toMatch(/not-the-password|ss"word/);
    expect(await stored(keyring)).toMatchObject({
      version: 2,
      host: 'localhost',
      security: 'starttls',
      password: dovecot.password,
      fingerprint,
      hiddenMailboxes: ['Sent'],
    });
    expect(terminal.screen()).toMatch(
      /Stored the account "default".*\nHidden: "Sent"\.\nNext: restart Cursor[^\n]*\n$/,
    );
    const printed = JSON.parse(readFileSync(join(keyring.variables.HOME, '.cursor/mcp.json'), 'utf8'));
    expect((await (await connect({}, printed.mcpServers['email-mcp'])).call('list_mailboxes')).mailboxes).toMatchObject(
      [{ name: 'INBOX' }],
    );
  });

  test('adds a second address beside the first, and hides the row that Enter is pressed on', async () => {
    const [keyring, second] = [await startGnomeKeyring(), await newAccount(dovecot, SMALL_ACCOUNT)];
    await setUp(keyring, account, ['--hide-mailbox', 'INBOX']);
    const [before, variables] = [await keyring.get('default'), trusting(keyring, dovecot)];
    const terminal = inTerminal(['setup', '--host', `localhost:${dovecot.tlsPort}`], variables);
    await terminal.answers('Email address', second.user);
    await terminal.answers('IMAP server');
    await terminal.answers('Username');
    await terminal.answers('Password', dovecot.password);
    await terminal.answers('Name for this account');
    await terminal.answers('Hide any mailboxes', 'y');
    await terminal.answers('Mailboxes to hide', KEY.down + KEY.down);
    expect(await terminal.exit()).toBe(0);
    expect(terminal.screen()).toMatch(/Hidden: "Sent"\.\nAlso stored: "default"\.\nNext: run `email-mcp install/);
    expect([await keyring.get('default'), JSON.parse(await keyring.get('example'))]).toMatchObject([
      before,
      { username: second.user, hiddenMailboxes: ['Sent'] },
    ]);

    expect((await setUp(keyring, second)).stdout).toMatch(
      new RegExp(`It replaces ${account.user} at localhost.*"example" is the same login`, 's'),
    );
    expect((await run(['remove', second.user], variables)).stderr).toMatch(/fits several accounts.*default, example/);
    await run(['remove', 'default'], variables);
    expect((await run(['remove', second.user.toUpperCase()], variables)).stdout).toContain(
      'Removed the account "example"',
    );
  });

  test('offers the stored values again, and Ctrl-C changes nothing', async () => {
    const keyring = await startGnomeKeyring();
    await setUp(keyring, account);
    const before = await stored(keyring);
    for (const [lastKey, status] of [
      [KEY.interrupt, 130],
      [KEY.enter, 0],
    ]) {
      const terminal = inTerminal(['setup'], { ...trusting(keyring, dovecot), ...redirected() });
      for (const question of ['Email address', 'IMAP server', 'Username', 'Password (Enter keeps the stored one)'])
        await terminal.answers(question);
      await terminal.answers('Hide any mailboxes', '', lastKey);
      expect([await terminal.exit(), /Error|\bat \S+:\d+:\d+/.test(terminal.screen())]).toEqual([status, false]);
      expect(await stored(keyring)).toEqual({ ...before, savedAt: status ? before.savedAt : expect.any(String) });
    }
  });
});
