import { expect, test } from 'vitest';
import { PROMPT } from '../support/drafts.mjs';
import { startGnomeKeyring } from '../support/keyrings.mjs';
import { redirected } from '../support/network.mjs';
import { startOAuth } from '../support/oauth.mjs';
import { connect, run, start } from '../support/product.mjs';
import { trusting } from '../support/setup-command.mjs';
import { startSmtp } from '../support/smtp.mjs';
import { temporaryFolder, until } from '../support/system.mjs';
import { inTerminal, KEY } from '../support/terminal.mjs';

const service = await startOAuth();
const USER = 'ann@example.org';
const where = ['--host', `localhost:${service.dovecot.tlsPort}`, '--oauth-issuer', service.issuer];
const isReachable = async (client) => (await client.call('list_messages')).total === 0;

async function signInByDeviceCode(keyring, ...flags) {
  const { output, ended } = start(
    ['setup', '--oauth', 'microsoft', '--client-id', 'device-app', '--username', USER, ...where, ...flags],
    trusting(keyring, service.dovecot),
  );
  const [, code] = await until('a code is shown', () => /enter the code (\S+)\n/.exec(output.stderr));
  await service.approveDevice(code, USER);
  return ended;
}

test('a device code signs in though polls fail, and long tokens are stored in pieces that go with the account', async () => {
  service.accessSeconds = 3_600;
  const keyring = await startGnomeKeyring();
  const variables = trusting(keyring, service.dovecot);
  service.tokenFaults.push('reset', { status: 503 });
  const signedIn = await signInByDeviceCode(keyring);
  expect(signedIn.status).toBe(0);
  const pieces = await keyring.all('email-mcp-parts');
  expect(pieces.length).toBeGreaterThan(1);
  for (const { password } of [...pieces, ...(await keyring.all('email-mcp'))])
    expect(password.length).toBeLessThanOrEqual(1_280);

  // What a write leaves behind when it is interrupted before its last step.
  await keyring.set('default/ffffffff/0', '{"version":2,"host":"half', 'email-mcp-parts');
  const client = await connect({ ...variables, EMAIL_MCP_DEBUG: '1' });
  expect([await isReachable(client), service.refreshes]).toEqual([true, 0]);
  expect(signedIn.stdout + signedIn.stderr + client.stderr).not.toMatch(/[\w-]{200}/);
  await run(['remove', 'default'], variables);
  expect(await keyring.all('email-mcp-parts')).toEqual([]);
});

test('two servers refresh a rotating token side by side, until the grant is revoked', async () => {
  // So short that every login needs a refresh. Using a refresh token twice would revoke the grant.
  service.accessSeconds = 20;
  const keyring = await startGnomeKeyring();
  await signInByDeviceCode(keyring);
  const variables = { ...trusting(keyring, service.dovecot), EMAIL_MCP_IDLE_SECONDS: '0' };
  const clients = [await connect(variables), await connect({ ...variables, XDG_RUNTIME_DIR: undefined })];
  for (let round = 0; round < 2; round++) expect(await Promise.all(clients.map(isReachable))).toEqual([true, true]);
  expect(service.refreshes).toBeGreaterThanOrEqual(2);

  for (const [fault, cause] of [
    [{ status: 503 }, /passing fault \(HTTP 503\)/],
    [
      { error: 'invalid_grant', error_description: 'AADSTS53003: Blocked.' },
      /policy of your organisation.*AADSTS53003/,
    ],
    [{ status: 401, error: 'invalid_client' }, /Check the client id/],
  ]) {
    service.tokenFaults.push(fault);
    const error = await clients[0].error('list_messages');
    expect([error, /sign in again/.test(error)]).toEqual([expect.stringMatching(cause), false]);
  }
  await service.grants.at(-1).destroy();
  expect(await clients[0].error('list_messages')).toMatch(
    /expired or was revoked \(invalid_grant.*Run `email-mcp setup`/,
  );
  await signInByDeviceCode(keyring);
  expect(await isReachable(clients[0])).toBe(true);
});

test('the wizard signs in by loopback with PKCE, and asks again after a refusal', async () => {
  const keyring = await startGnomeKeyring();
  const terminal = inTerminal(['setup', '--oauth', 'google', ...where], trusting(keyring, service.dovecot));
  await terminal.answers('Email address', USER);
  await terminal.answers('IMAP server');
  await terminal.answers('Username');
  for (const declines of [true, false]) {
    service.declines = declines;
    await terminal.answers('Client id', 'desktop-app');
    await terminal.answers('Client secret', 'desktop-secret');
    await terminal.sees('code_challenge_method=S256');
    const url = new URL(
      terminal
        .screen()
        .match(/http:\S+S256/g)
        .at(-1),
    );
    expect((await fetch(`${url.searchParams.get('redirect_uri')}?code=forged&state=other`)).status).toBe(404);
    expect(await service.browse(url)).toMatch(/close this tab/);
    await terminal.sees(declines ? 'The sign-in was declined' : 'The login works');
  }
  await terminal.answers('Hide any mailboxes');
  expect([await terminal.exit(), terminal.screen().includes('desktop-secret')]).toEqual([0, false]);
  expect(await isReachable(await connect(trusting(keyring, service.dovecot)))).toBe(true);
});

test('for Microsoft the wizard checks the client id, offers loopback first, and knows a personal account', async () => {
  const terminal = inTerminal(['setup'], { ...(await startGnomeKeyring()).variables, ...redirected() });
  await terminal.answers('Email address', 'ann@hotmail.com');
  await terminal.sees('Register the redirect URI http://localhost ');
  await terminal.answers('Client id', 'my app');
  await terminal.sees('not a client id');
  terminal.press(`1a2b3c4d-1234-5678-9abc-1a2b3c4d5e6f${KEY.enter}`);
  await terminal.answers('How to sign in');
  await terminal.sees('code_challenge_method=S256');
  const url = new URL(/https:\S+S256/.exec(terminal.screen()));
  expect([url.pathname, url.searchParams.get('redirect_uri'), url.searchParams.get('scope')]).toEqual([
    '/consumers/oauth2/v2.0/authorize',
    expect.stringMatching(/^http:\/\/localhost:\d+$/),
    'https://outlook.office.com/IMAP.AccessAsUser.All offline_access',
  ]);
});

test('without prompts, Microsoft signs in by loopback when asked to', async () => {
  service.declines = false;
  const flags = `setup --oauth microsoft --oauth-flow loopback --client-id device-app --username ${USER}`.split(' ');
  const { output, ended } = start([...flags, ...where], trusting(await startGnomeKeyring(), service.dovecot));
  await service.browse(new URL(await until('an address is shown', () => /http:\S+S256/.exec(output.stderr))));
  expect((await ended).status).toBe(0);
});

test('the permission to send is asked for only at the first send, and kept', async () => {
  [service.accessSeconds, service.declines] = [20, false];
  const acceptsToken = async (token) => (await service.scopeOf(token)).includes('SMTP.Send');
  const [keyring, smtp] = [
    await startGnomeKeyring(),
    await startSmtp({ ...service.dovecot, acceptsToken }, { secure: true }),
  ];
  await signInByDeviceCode(keyring, '--smtp-host', `localhost:${smtp.port}`);
  const variables = { ...trusting(keyring, service.dovecot), EMAIL_MCP_DRAFTS_DIR: temporaryFolder() };
  const client = await connect(variables);
  for (const isFirst of [true, false]) {
    const { draft } = await client.call('draft_message', { to: 'bo@example.org', body: 'Hello' });
    const terminal = inTerminal(['send', draft], variables);
    await terminal.answers(PROMPT, 'send');
    if (isFirst) {
      await terminal.answers('How to sign in');
      await terminal.sees('code_challenge_method=S256');
      await service.browse(new URL(/http:\S+S256/.exec(terminal.screen())));
    }
    expect([await terminal.exit(), terminal.screen()]).toEqual([0, expect.stringContaining('A copy is in "Sent"')]);
  }
  expect([smtp.arrived.length, smtp.logins[1].method]).toEqual([2, 'XOAUTH2']);
});

test('a wrong client id, and a sign-in service without TLS, are refused', async () => {
  const variables = { ...(await startGnomeKeyring()).variables, ...redirected() };
  const setUp = (...flags) =>
    run(['setup', '--oauth', 'microsoft', '--client-id', 'unknown', '--username', USER, ...where, ...flags], variables);
  expect(await setUp()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/invalid_client.*Check the client id/),
  });
  expect(await setUp('--oauth-issuer', 'http://login.example.org')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/HTTPS/),
  });
});
