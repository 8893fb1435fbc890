import { X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startDovecot } from '../support/dovecot.mjs';
import { SMALL_ACCOUNT } from '../support/fixture.mjs';
import { startBus, startGnomeKeyring, startKWallet } from '../support/keyrings.mjs';
import { at } from '../support/messages.mjs';
import { redirected } from '../support/network.mjs';
import { newAccount } from '../support/owner.mjs';
import { connect, run, subjects } from '../support/product.mjs';
import { setUp, trusting } from '../support/setup-command.mjs';
import { freePort } from '../support/system.mjs';
import { inTerminal } from '../support/terminal.mjs';

const NOT_CONFIGURED = 'credentials not configured; run `email-mcp setup`';
const dovecot = await startDovecot();
const home = await newAccount(dovecot, SMALL_ACCOUNT);
const work = await newAccount(dovecot, {
  INBOX: [at('2026-03-02T11:00Z', { subject: 'Office roof', from: 'Ann Boss <boss@work.example>' })],
});
const fixture = (name) => readFileSync(new URL(`../fixtures/${name}.json`, import.meta.url), 'utf8');

describe.concurrent.each([
  ['gnome-keyring', startGnomeKeyring],
  ['KWallet', startKWallet],
])('%s', (_, startKeyring) => {
  test('accounts are added, used, changed and removed while the server runs', async () => {
    const keyring = await startKeyring();
    const variables = trusting(keyring, dovecot);
    expect(await run(['mcp'], variables)).toEqual({ status: 1, stdout: '', stderr: `${NOT_CONFIGURED}\n` });
    const client = await connect(variables);
    expect(await client.error('get_status')).toBe(NOT_CONFIGURED);

    expect(await setUp(keyring, work, ['--account', 'work'])).toMatchObject({ status: 0, stderr: '' });
    expect(subjects(await client.call('list_messages'))).toEqual(['Office roof']);
    const { stdout } = await setUp(keyring, home);
    expect(JSON.parse(await keyring.get('default'))).toMatchObject({
      version: 1,
      host: 'localhost',
      username: home.user,
      password: dovecot.password,
    });
    expect((await client.call('list_messages')).total).toBe(2);
    const found = await client.call('search_messages', { subject: 'roof' });
    expect(found.messages.map(({ account, subject }) => `${account}: ${subject}`)).toEqual([
      'default: Re: The roof',
      'work: Office roof',
      'default: The roof',
    ]);
    const { id } = found.messages[1];
    expect(await client.call('get_message', { id })).toMatchObject({
      account: 'work',
      headers: { subject: 'Office roof' },
    });
    expect(await client.error('get_message', { id, account: 'default' })).toContain('No mailbox has the id');
    expect(await client.call('search_messages', { mailbox: 'sent' })).toMatchObject({ total: 1 });
    expect(await client.error('list_messages', { mailbox: 'sent', account: 'work' })).toMatch(/the account "work"/);
    expect(await client.error('search_messages', { mailbox: 'Nowhere' })).toMatch(/no mailbox "Nowhere"/);
    expect((await client.call('search_contacts', { prefix: 'ann' })).contacts.map(({ account }) => account)).toEqual([
      'default',
      'work',
    ]);
    expect((await run(['accounts'], variables)).stdout).toMatch(
      /^default +user1@example.org at localhost:\d+ \(tls\)\nwork +user2@/,
    );

    // The printed config is all that a client needs.
    const { mcpServers } = JSON.parse(stdout.slice(stdout.indexOf('{')));
    expect((await (await connect({ PATH: '' }, mcpServers['email-mcp'])).call('list_messages')).total).toBe(2);

    await setUp(keyring, work);
    expect(subjects(await client.call('list_messages'))).toEqual(['Office roof']);
    expect((await run(['remove', 'work'], variables)).status).toBe(0);
    expect(await client.error('list_messages', { account: 'work' })).toMatch(/no account "work"/);
    expect(await run(['remove', 'work'], variables)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/The accounts are: default/),
    });

    const files = readdirSync(keyring.variables.HOME, { recursive: true }).map((name) =>
      join(keyring.variables.HOME, name),
    );
    expect(files.filter((path) => statSync(path).isFile() && readFileSync(path).includes(dovecot.password))).toEqual(
      [],
    );
    expect(stdout + client.stderr).not.toContain(dovecot.password);
  }, 90_000);

  test('is found when the client strips the D-Bus variables', async () => {
    const keyring = await startKeyring();
    await setUp(keyring, home);
    const stripped = { ...trusting(keyring, dovecot), XDG_RUNTIME_DIR: undefined, DBUS_SESSION_BUS_ADDRESS: undefined };
    const client = await connect({ ...stripped, ...redirected({ runtimeDir: keyring.variables.XDG_RUNTIME_DIR }) });
    expect((await client.call('list_messages')).total).toBe(2);
  });

  test('when locked, says so, hangs nothing, and takes no loaded account away', async () => {
    const keyring = await startKeyring();
    await setUp(keyring, home);
    const variables = { ...trusting(keyring, dovecot), EMAIL_MCP_TIMEOUT_SECONDS: '4' };
    const loaded = await connect(variables);
    await loaded.call('list_messages');
    await keyring.lock();
    // gnome-keyring has no screen to prompt on. KWallet prompts, and no one answers.
    expect(await (await connect(variables)).error('list_messages')).toMatch(
      startKeyring === startKWallet ? /unlock prompt is waiting/ : /keyring is locked/,
    );
    expect((await run(['mcp'], variables)).status).toBe(1);
    expect((await loaded.call('list_messages')).total).toBe(2);
  });
});

test('no bus, no keyring on the bus, and no wallet are each explained', async () => {
  for (const [keyring, reason] of [
    [{ variables: {} }, /^No keyring is available/],
    [await startBus(), /^No keyring is available/],
    [await startKWallet({ withWallet: false }), /no wallet/],
  ]) {
    expect(await setUp(keyring, home)).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(reason) });
  }
  expect(await (await connect({})).error('list_messages')).toMatch(/No keyring is available.*EMAIL_MCP_HOST/);
});

test.each([
  ['over SSH', { SSH_CONNECTION: '192.0.2.1 1 192.0.2.2 22' }],
  ['in WSL', { WSL_DISTRO_NAME: 'Debian' }],
])('with no keyring %s, the commands to run are given', async (where, variables) => {
  expect((await setUp({ variables }, home)).stderr).toMatch(
    new RegExp(`^No keyring is available ${where}.*export EMAIL_MCP_HOST=.*email-mcp install CLIENT`),
  );
});

test('the keyring is read again only after a change or a refused login, and an unreadable account is reported', async () => {
  const keyring = await startGnomeKeyring();
  await setUp(keyring, home);
  const right = await keyring.get('default');
  await keyring.set('default', right.replace(dovecot.password, 'wrong'));
  const client = await connect(trusting(keyring, dovecot));
  expect(await client.error('list_messages')).toContain('refused the login');
  await keyring.set('default', right);
  expect((await client.call('list_messages')).total).toBe(2);
  await keyring.set('default', 'not read');
  expect((await client.call('list_messages')).total).toBe(2);

  await setUp(keyring, work, ['--account', 'work']);
  await keyring.set('default', right);
  // A listing skips a value that is not UTF-8.
  await keyring.setBytes('work', [0xff, 0xfe]);
  expect((await client.call('get_status')).accounts).toMatchObject([
    { name: 'default', ok: true },
    { name: 'work', ok: false, error: expect.stringMatching(/"work" cannot be read/) },
  ]);
  expect((await run(['remove', 'work'], keyring.variables)).status).toBe(0);
  // That change might have hidden a mailbox.
  await keyring.lock();
  expect(await client.error('list_messages')).toContain('keyring is locked');
});

test('run by hand with no account, mcp says so and exits', async () => {
  const terminal = inTerminal(['mcp'], (await startGnomeKeyring()).variables);
  expect([await terminal.exit(), terminal.screen().trim()]).toEqual([1, NOT_CONFIGURED]);
});

test('a damaged entry can be replaced, a newer one is left alone, and neither hides the others', async () => {
  const keyring = await startGnomeKeyring();
  const newer = '{"version":3,"server":"elsewhere"}';
  await keyring.set('default', '{"version":1,"password":"leaked');
  await keyring.set('future', newer);
  await keyring.set('offline', fixture('account-format-1').replace('993', await freePort()));
  await setUp(keyring, work, ['--account', 'work']);
  const client = await connect(trusting(keyring, dovecot));
  expect((await client.call('get_status')).accounts).toMatchObject([
    {
      name: 'default',
      ok: false,
      error: 'The stored account "default" is damaged. Run `email-mcp setup` to store it again.',
    },
    { name: 'future', ok: false, error: expect.stringMatching(/newer version/) },
    { name: 'offline', ok: false, error: expect.stringMatching(/was refused/) },
    { name: 'work', ok: true },
  ]);
  expect(await client.call('search_messages')).toMatchObject({
    messages: [{ account: 'work' }],
    incomplete: { length: 3 },
  });
  expect(await setUp(keyring, home, ['--account', 'future'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/newer version/),
  });
  expect(await keyring.get('future')).toBe(newer);
  expect((await setUp(keyring, home)).status).toBe(0);
  expect((await client.call('list_messages')).total).toBe(2);
});

test('every stored format opens', async () => {
  const keyring = await startGnomeKeyring();
  await newAccount(dovecot, SMALL_ACCOUNT, 'ann@example.org');
  const stored = (name) =>
    fixture(name)
      .replace('993', dovecot.tlsPort)
      .replace('FINGERPRINT', new X509Certificate(dovecot.certificate.cert).fingerprint256);
  const names = async (variables) =>
    (await (await connect(variables)).call('list_mailboxes')).mailboxes.map(({ name }) => name);
  await keyring.set('default', stored('account-format-1'));
  expect(await names(trusting(keyring, dovecot))).toEqual(['INBOX', 'Sent']);
  await keyring.set('default', stored('account-format-2'));
  expect(await names(keyring.variables)).toEqual(['INBOX']);
  for (const [service, entries] of Object.entries(JSON.parse(fixture('account-format-2-in-parts')))) {
    for (const [user, value] of Object.entries(entries)) await keyring.set(user, value, service);
  }
  await keyring.set('sender', fixture('account-that-can-send'));
  expect((await run(['accounts'], keyring.variables)).stdout).toBe(
    'default  jörg@example.org at outlook.office365.com:993 (tls; OAuth)\nsender   ann@example.org at outlook.office365.com:993 (tls; OAuth; may send)\n',
  );
});
