import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ReadOnlyClient } from '../../src/imap/connection/client.ts';
import { startDovecot } from '../support/dovecot.mjs';
import { EVERY_TOOL, SMALL_ACCOUNT, serve } from '../support/fixture.mjs';
import { mail } from '../support/messages.mjs';
import { newAccount } from '../support/owner.mjs';
import { startRelay } from '../support/relay.mjs';
import { temporaryFolder, until } from '../support/system.mjs';

const dovecot = await startDovecot();

test('no tool sends a command that could change mail, and no flag changes', async () => {
  const [home, downloads] = [temporaryFolder(), temporaryFolder()];
  const mailboxes = { ...SMALL_ACCOUNT, Trash: [{ raw: mail(), flags: ['\\Deleted'] }] };
  const { client, relay, account } = await serve(dovecot, mailboxes, {
    variables: { HOME: home, TMPDIR: home, EMAIL_MCP_DOWNLOAD_DIR: downloads },
  });
  const flags = async () => [await account.flags('INBOX'), await account.flags('Sent')];
  const before = await flags();
  const calls = [...EVERY_TOOL, ['save_attachment', { id: 1, index: 1 }], ['get_attachment', { id: 1, index: 1 }]];
  for (const [name, args] of calls) await client.call(name, args);
  expect((await client.call('list_messages', { mailbox: 'trash' })).messages[0].deleted).toBe(true);
  expect(new Set(calls.map(([name]) => name))).toEqual(
    new Set((await client.sdk.listTools()).tools.map(({ name }) => name)),
  );
  await client.close();
  await until('every session has ended', () => relay.openCount() === 0);

  const sent = [...new Set(relay.commands.map(({ name }) => name))].sort();
  expect(sent).toEqual([
    'EXAMINE',
    'FETCH',
    'ID',
    'LIST',
    'LOGIN',
    'LOGOUT',
    'STATUS',
    'UID FETCH',
    'UID SEARCH',
    'UID SORT',
  ]);
  expect(relay.commands.filter(({ text }) => /BODY\[|BINARY\[|RFC822(?!\.SIZE)/.test(text))).toEqual([]);
  expect(await flags()).toEqual(before);
  expect((await account.imap.status('Trash', { messages: true })).messages).toBe(1);
  expect(readdirSync(home)).toEqual([]);
});

test("the library's own ways of changing mail do not get past the allow-list", async () => {
  const account = await newAccount(dovecot, SMALL_ACCOUNT);
  const relay = await startRelay(dovecot.port);
  const options = {
    host: '127.0.0.1',
    port: relay.port,
    doSTARTTLS: false,
    auth: { user: account.user, pass: dovecot.password },
    logger: false,
  };
  const client = new ReadOnlyClient(options, (opened) => opened.authenticate());
  await client.connect();
  const before = relay.commands.length;
  for (const command of [
    'SELECT',
    'STORE',
    'UID STORE',
    'APPEND',
    'EXPUNGE',
    'CLOSE',
    'UID MOVE',
    'COPY',
    'CREATE',
    'DELETE',
    'RENAME',
    'SUBSCRIBE',
    'NOOP\r\nA DELETE',
  ]) {
    await expect(client.exec(command, [])).rejects.toThrow(/not on the list/);
  }
  for (const item of [{ value: 'BODY', section: [] }, { value: 'BINARY', section: [] }, { value: 'RFC822' }]) {
    await expect(client.exec('FETCH', [{ type: 'SEQUENCE', value: '1' }, [{ type: 'ATOM', ...item }]])).rejects.toThrow(
      /not on the list/,
    );
  }
  const { encode } = client.takeOver(() => {});
  for (const name of ['SELECT', 'UID STORE', 'APPEND']) expect(() => encode({ name })).toThrow(/not on the list/);
  const marking = [{ type: 'SEQUENCE', value: '1' }, [{ type: 'ATOM', value: 'RFC822' }]];
  expect(() => encode({ name: 'UID FETCH', parameters: marking })).toThrow(/not on the list/);
  await expect(client.mailboxCreate('New')).rejects.toThrow(/not on the list/);
  expect(relay.commands.length).toBe(before);
  client.close();
});
