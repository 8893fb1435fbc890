import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { MailAccount } from '../../src/mailstore/mail-account.ts';
import { stoppedClock, untilIdle } from '../support/clock.mjs';
import { startDovecot } from '../support/dovecot.mjs';
import { EVERY_TOOL, SMALL_ACCOUNT, serve } from '../support/fixture.mjs';
import { notes } from '../support/messages.mjs';
import { newAccount } from '../support/owner.mjs';
import { accountVariables, connect, subjects } from '../support/product.mjs';
import { startRelay } from '../support/relay.mjs';
import { temporaryFolder, until } from '../support/system.mjs';

const dovecot = await startDovecot();
const count = (relay, name) => relay.commands.filter((command) => command.name === name).length;
afterEach(() => vi.useRealTimers());

test('opens no session until the first call, reuses it, and logs out when idle', async () => {
  const clock = stoppedClock();
  const { client, relay } = await serve(dovecot, SMALL_ACCOUNT, { variables: clock.variables });
  await client.sdk.listTools();
  expect(relay.connections).toBe(0);
  await client.call('list_messages');
  await client.call('get_message', { id: 1 });
  await untilIdle(client);
  await clock.advance(client, 29);
  expect([relay.connections, relay.openCount()]).toEqual([1, 1]);
  await clock.advance(client, 1);
  await until('the session has ended', () => relay.openCount() === 0);
  expect(relay.commands.at(-1).name).toBe('LOGOUT');
  expect((await client.call('list_messages')).total).toBe(2);
});

test('with no idle time, each call has one session of its own', async () => {
  const { client, relay } = await serve(dovecot, SMALL_ACCOUNT, { variables: { EMAIL_MCP_IDLE_SECONDS: '0' } });
  await client.call('list_messages', { mailbox: 'sent' });
  await client.call('list_messages', { mailbox: 'sent' });
  await until('the sessions have ended', () => relay.openCount() === 0);
  expect([relay.connections, count(relay, 'LOGOUT')]).toEqual([2, 2]);
});

test('a session that stays busy is replaced before it is ten minutes old', async () => {
  const relay = await startRelay(dovecot.port);
  const account = {
    name: 'default',
    host: '127.0.0.1',
    port: relay.port,
    security: 'none',
    username: dovecot.newUser(),
    password: dovecot.password,
  };
  const { pool } = new MailAccount(account, { idleMs: 3_600_000, timeoutMs: 30_000 });
  vi.useFakeTimers({ toFake: ['Date'] });
  const ages = [];
  for (let minute = 0; minute < 25; minute++) {
    const { session } = await pool.acquire(new AbortController().signal);
    ages.push(Date.now() - session.openedAt);
    pool.release(session);
    vi.setSystemTime(Date.now() + 60_000);
  }
  await pool.close();
  expect(Math.max(...ages)).toBe(7 * 60_000);
  expect(relay.connections).toBe(4);
});

const BOXES = Object.fromEntries(
  ['A', 'B', 'C', 'D', 'E'].map((name) => [name, notes(2, (n) => ({ subject: `${name}${n}` }))]),
);

async function expectParallelCallsRight(client, calls) {
  const names = Array.from({ length: calls }, (_, n) => 'ABCDE'[n % 5]);
  const call = async (mailbox, n) =>
    n % 2
      ? subjects(await client.call('list_messages', { mailbox }))[0]
      : (await client.call('get_message', { mailbox, id: 2 })).headers.subject;
  expect(await Promise.all(names.map(call))).toEqual(names.map((name) => `${name}2`));
}

test('200 parallel calls each see their own mailbox, on 3 connections', async () => {
  const { client, relay } = await serve(dovecot, BOXES);
  await expectParallelCallsRight(client, 200);
  expect([relay.connections, relay.mostAtOnce, client.stderr]).toEqual([3, 3, '']);
});

test.each(['30', '0'])('a server that allows one connection serves every tool, with %s s idle', async (idle) => {
  const strict = await startDovecot({ config: 'protocol imap {\nmail_max_userip_connections = 1\n}' });
  const account = await newAccount(strict, { ...BOXES, ...SMALL_ACCOUNT });
  await account.imap.logout();
  await until('the owner has gone', () => /Logged out/.test(strict.log()));
  const client = await connect({ ...accountVariables(account), EMAIL_MCP_IDLE_SECONDS: idle });
  await expectParallelCallsRight(client, 30);
  for (const [name, args] of EVERY_TOOL) expect((await client.call(name, args)).incomplete).toBeUndefined();
  expect(strict.log()).toMatch(/Maximum number of connections/);
});

test('a refused password is tried once, and a corrected one is picked up', async () => {
  const passwordFile = join(temporaryFolder(), 'password');
  writeFileSync(passwordFile, 'wrong-password\n');
  const { client, relay } = await serve(dovecot, SMALL_ACCOUNT, {
    variables: { EMAIL_MCP_PASSWORD: undefined, EMAIL_MCP_PASSWORD_FILE: passwordFile },
  });
  const errors = await Promise.all(Array.from({ length: 10 }, () => client.error('list_messages')));
  errors.push(await client.error('search_messages'), (await client.call('get_status')).accounts[0].error);
  for (const error of errors) expect(error).toMatch(/refused the login: "Authentication failed"/);
  expect(count(relay, 'LOGIN')).toBe(1);
  writeFileSync(passwordFile, `\ufeff${dovecot.password}\r\n`);
  expect((await client.call('list_messages')).total).toBe(2);
});

test('a server that is busy is tried again on the next call', async () => {
  const { client, relay } = await serve(dovecot, SMALL_ACCOUNT, {
    script: ({ name }) => name === 'LOGIN' && { reply: '$ NO [UNAVAILABLE] Backend down' },
  });
  expect(await client.error('list_messages')).toMatch(/cannot take the login right now: "Backend down"/);
  relay.script = () => {};
  expect((await client.call('list_messages')).total).toBe(2);
});

test('cancelling a call frees its session', async () => {
  const { client, relay } = await serve(dovecot, SMALL_ACCOUNT, {
    script: ({ name }) => ({ stall: name === 'UID SORT' }),
  });
  const cancel = new AbortController();
  const calls = [1, 2, 3].map(() =>
    client.raw('search_messages', { mailbox: 'INBOX' }, { signal: cancel.signal }).catch(() => 'cancelled'),
  );
  await until('all three wait', () => count(relay, 'UID SORT') === 3);
  cancel.abort();
  expect(await Promise.all(calls)).toEqual(['cancelled', 'cancelled', 'cancelled']);
  await until('their sessions have ended', () => relay.openCount() === 0);
  expect((await client.call('list_messages')).total).toBe(2);
});

test('survives a restart of the server', async () => {
  const own = await startDovecot();
  const client = await connect(accountVariables(await newAccount(own, SMALL_ACCOUNT)));
  const before = await client.call('list_messages');
  await own.restart();
  expect(await client.call('list_messages')).toEqual(before);
});

test('no secret and no mail shows in debug output, nor in an error that echoes the login', async () => {
  const { client, relay } = await serve(dovecot, SMALL_ACCOUNT, {
    variables: { EMAIL_MCP_DEBUG: '1', EMAIL_MCP_IDLE_SECONDS: '0' },
  });
  for (const [name, args] of EVERY_TOOL) await client.call(name, args);
  relay.script = ({ name, text }) => name === 'LOGIN' && { reply: `$ BAD Cannot parse ${text.trim()}` };
  const error = await client.error('list_messages');
  expect(error).toContain('Cannot parse');
  expect(client.stderr).toMatch(/LOGIN OK, \d+ ms.*EXAMINE OK/s);
  expect(error + client.stderr).not.toMatch(new RegExp(`${dovecot.password}|roof|Lunch`));
  expect(client.protocolErrors).toEqual([]);
});
