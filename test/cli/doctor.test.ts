import { expect, test } from 'vitest';
import { startDovecot } from '../support/dovecot.mjs';
import { SMALL_ACCOUNT } from '../support/fixture.mjs';
import { startGnomeKeyring } from '../support/keyrings.mjs';
import { redirected } from '../support/network.mjs';
import { newAccount } from '../support/owner.mjs';
import { accountVariables, run } from '../support/product.mjs';
import { startRelay } from '../support/relay.mjs';
import { setUp, trusting } from '../support/setup-command.mjs';
import { freePort } from '../support/system.mjs';

const dovecot = await startDovecot();
const account = await newAccount(dovecot, SMALL_ACCOUNT);
const PRIVATE = new RegExp(`${dovecot.password}|${account.user}|Lunch|roof|Sent`);
const through = async (script) => accountVariables(account, (await startRelay(dovecot.port, script)).port);

test('passes each step of a working account, with its time, and shows nothing private', async () => {
  const keyring = await startGnomeKeyring();
  await setUp(keyring, account);
  const { status, stdout } = await run(['doctor'], trusting(keyring, dovecot));
  expect(status).toBe(0);
  expect([...stdout.matchAll(/^(\w+) +(.+?) +\d+ ms/gm)].map(([, outcome, step]) => `${outcome} ${step}`)).toEqual([
    'ok keyring',
    // The test's bus is not where a client's bare environment would lead.
    'warn keyring from a client',
    'ok name lookup',
    'ok connection',
    'ok TLS certificate',
    'ok login',
    'ok listing',
    'ok search',
    'ok reading',
  ]);
  expect(stdout).not.toMatch(PRIVATE);
});

test.each([
  ['keyring', /gnome-keyring/, async () => ({})],
  [
    'name lookup',
    /spelling/,
    async () => ({
      ...accountVariables(account),
      ...redirected(),
      EMAIL_MCP_HOST: 'misspelt.example',
      EMAIL_MCP_SECURITY: 'tls',
    }),
  ],
  ['connection', /port/, async () => accountVariables(account, await freePort())],
  [
    'TLS certificate',
    /pin the certificate/,
    async () => ({ ...accountVariables(account, dovecot.tlsPort), EMAIL_MCP_SECURITY: 'tls' }),
  ],
  [
    'login',
    /username or password/,
    () => through(({ name, text }) => name === 'LOGIN' && { reply: `$ NO Denied: ${text.trim()}` }),
  ],
  ['listing', /again/, () => through(({ name }) => name === 'LIST' && { reply: '$ NO Broken' })],
  ['search', /Do not rely/, () => through(({ name }) => name === 'UID SEARCH' && { reply: '* SEARCH 1\r\n$ OK' })],
  ['reading', /again/, () => through(({ name }) => /FETCH/.test(name) && { reply: '$ NO Broken' })],
])('stops at %s, and names the fix', async (step, fix, variables) => {
  const { status, stdout } = await run(['doctor', '--json'], await variables());
  const { ok, steps } = JSON.parse(stdout);
  expect([status, ok, steps.pop()]).toMatchObject([
    1,
    false,
    { step, ok: false, ms: expect.any(Number), fix: expect.stringMatching(fix) },
  ]);
  expect(steps.every((earlier) => earlier.ok)).toBe(true);
  expect(stdout).not.toMatch(PRIVATE);
});
