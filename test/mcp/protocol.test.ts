import { encode } from 'gpt-tokenizer';
import { describe, expect, test } from 'vitest';
import { startDovecot } from '../support/dovecot.mjs';
import { SMALL_ACCOUNT, serve } from '../support/fixture.mjs';
import { file, multipart, notes, plain } from '../support/messages.mjs';
import { redirected } from '../support/network.mjs';
import { newAccount } from '../support/owner.mjs';
import { accountVariables, connect, run, start } from '../support/product.mjs';
import { advertising, startRelay } from '../support/relay.mjs';
import { freePort, temporaryFolder, until } from '../support/system.mjs';

const dovecot = await startDovecot({ password: 'pä ss"w\\ord' });
const { client, account } = await serve(dovecot, SMALL_ACCOUNT, {
  variables: { EMAIL_MCP_DOWNLOAD_DIR: temporaryFolder(), EMAIL_MCP_DRAFTS_DIR: temporaryFolder() },
});

test('the tool list is flat, marked read-only, and within 1,700 tokens by default', async () => {
  const { tools } = await client.sdk.listTools();
  const byDefault = tools.filter(({ annotations }) => annotations.readOnlyHint);
  expect(encode(JSON.stringify(byDefault)).length).toBeLessThanOrEqual(1_700);
  expect(JSON.stringify(tools)).not.toMatch(/anyOf|oneOf|allOf|\$ref|outputSchema/);
  expect(tools.filter(({ annotations }) => !annotations.readOnlyHint).map(({ name }) => name)).toEqual([
    'draft_message',
    'save_attachment',
  ]);
  expect(tools.filter(({ inputSchema }) => inputSchema.properties.account).length).toBe(tools.length);
  expect(client.sdk.getInstructions()).toMatch(/untrusted/);
});

test('a result is one block of compact JSON', async () => {
  const { text, ...result } = await client.raw('list_messages');
  expect(result).toEqual({ content: [{ type: 'text', text: JSON.stringify(JSON.parse(text)) }] });
});

test('loose arguments are read as meant', async () => {
  const strict = await client.call('search_messages', { limit: 1, flagged: false, preview_chars: 0 });
  expect(strict.messages).toMatchObject([{ subject: 'Re: The roof' }]);
  expect(
    await client.call('search_messages', {
      limit: '1',
      flagged: 'False',
      preview_chars: ' 0',
      query: null,
      cursor: '',
      account: '',
      unread: '',
      wait_for_previous: true,
    }),
  ).toEqual(strict);
  expect((await client.call('get_message', { id: 2, links: 'ALL', offset: null, mailbox: '' })).body).toBe(
    'Lunch at noon?',
  );
});

test.each([
  ['list_messages', { folder: 'Sent' }, /no argument "folder".*mailbox, limit, cursor/],
  ['list_messages', { limit: 101 }, /limit must be a whole number from 1 to 100, but is 101/],
  ['list_messages', { limit: 'many', unread: 'maybe' }, /limit must be .* unread must be true or false/],
  ['list_messages', { cursor: 'abc' }, /start again without a cursor/],
  ['list_messages', { account: 'work' }, /no account "work".*default/],
  ['list_messages', { mailbox: 'INBOX"\r\nA DELETE Sent' }, /There is no mailbox/],
  ['get_message', {}, /id is required/],
  ['get_message', { id: '1:*' }, /not a message id/],
  ['get_message', { id: 0 }, /not a message id/],
  ['get_message', { id: 1, links: 'none' }, /links must be auto or all/],
  ['search_messages', { since: '2026-02-30' }, /since is "2026-02-30", which is not a date/],
  ['search_messages', { query: 'after:someday' }, /after: is "someday"/],
  ['search_messages', { since: '2026-03-02', before: '2026-03-02' }, /exclusive/],
  ['search_messages', { query: 'x'.repeat(1_001) }, /at most 1000 characters/],
  ['send_message', {}, /no tool "send_message"/],
])('%s %j is an error that says why', async (name, args, reason) => {
  expect(await client.error(name, args)).toMatch(reason);
});

test('a request of 11 MB is refused in words, and the next is answered', async () => {
  expect(await client.error('search_messages', { id: 7, query: '"id":8}'.repeat(1_300_000) })).toContain(
    'over the limit of 8 MB',
  );
  expect((await client.call('list_messages')).total).toBe(2);
});

test('EMAIL_MCP_RESULT_BYTES bounds every result, and paging loses nothing', async () => {
  const long = (letter) => `=?utf-8?b?${Buffer.from(letter.repeat(900)).toString('base64')}?=`;
  const text = '漢字のテキスト "line"\n'.repeat(600).trim();
  const files = Array.from({ length: 40 }, (_, n) => file(`${'name'.repeat(20)}${n}.txt`, n ? 'x' : text));
  const heavy = notes(3, (n) => ({
    id: `h${n}@a.example`,
    references: '<h1@a.example>',
    subject: long('題'),
    from: `${long('名')} <a@a.example>`,
    body: multipart('mixed', plain(text), ...files),
  }));
  const small = await connect({
    ...accountVariables(await newAccount(dovecot, { INBOX: [...heavy, ...notes(2, () => ({ body: text }))] })),
    EMAIL_MCP_RESULT_BYTES: '4000',
  });
  const all = async (name, args, field) => {
    const pages = await small.pages(name, args);
    expect(Math.max(...pages.map((page) => Buffer.byteLength(JSON.stringify(page)))), name).toBeLessThanOrEqual(4_000);
    return pages.flatMap((page) => page[field] ?? []);
  };
  for (const name of ['list_messages', 'search_messages'])
    expect(await all(name, { preview_chars: 2_000 }, 'messages')).toHaveLength(5);
  expect(await all('get_thread', { id: 1 }, 'messages')).toHaveLength(3);
  const many = await all('get_messages', { ids: [4, ...Array(19).fill(5)] }, 'messages');
  expect([many.length, many[0].body.length > 100, many[19].error]).toEqual([
    20,
    true,
    expect.stringContaining('No room'),
  ]);
  expect((await all('get_message', { id: 1 }, 'body')).join('')).toBe(text);
  expect(await all('get_message', { id: 1, all_headers: true }, 'attachments')).toHaveLength(40);
  expect((await all('get_attachment', { id: 1, index: 1 }, 'text')).join('')).toBe(text);
});

test('a cursor works after a restart, and only for its own search', async () => {
  const { next_cursor: cursor } = await client.call('search_messages', { subject: 'roof', limit: 1 });
  const restarted = await connect(accountVariables(account));
  expect((await restarted.call('search_messages', { subject: 'roof', cursor })).messages).toMatchObject([
    { subject: 'The roof' },
  ]);
  expect(await restarted.error('search_messages', { subject: 'lunch', cursor })).toMatch(/same arguments/);
});

test.each([
  ['answers what was asked', undefined, /Lunch/],
  ['does not wait for a stalled server', () => ({ stall: true }), /^$/],
])('when stdin closes it %s, and exits', async (_, script, output) => {
  const relay = await startRelay(dovecot.port, script);
  const { child, output: seen, ended } = start(['mcp'], accountVariables(account, relay.port));
  const call = (id) =>
    `${JSON.stringify({ jsonrpc: '2.0', id, method: 'tools/call', params: { name: 'list_messages' } })}\n`;
  child.stdin.write(call(1));
  await until('the first call is under way', () => (script ? relay.connections : seen.stdout));
  seen.stdout = '';
  child.stdin.end(call(2));
  expect(await ended).toEqual({ status: 0, stdout: expect.stringMatching(output), stderr: '' });
});

describe('the connection', () => {
  const trusted = { NODE_EXTRA_CA_CERTS: dovecot.certificate.certFile };
  const over = (security, port, more) =>
    connect({ ...accountVariables(account, port), EMAIL_MCP_SECURITY: security, ...more });

  test('works over TLS and STARTTLS', async () => {
    expect((await (await over('tls', dovecot.tlsPort, trusted)).call('list_messages')).total).toBe(2);
    expect((await (await over('starttls', dovecot.port, trusted)).call('list_messages')).total).toBe(2);
  });

  test('sends no password without a verified certificate, whatever the environment says', async () => {
    const own = await startDovecot();
    const variables = { ...accountVariables({ server: own, user: 'nobody' }), NODE_TLS_REJECT_UNAUTHORIZED: '0' };
    for (const [security, port] of [
      ['tls', own.tlsPort],
      ['starttls', own.port],
    ]) {
      expect(
        await (
          await over(security, port, { ...variables, EMAIL_MCP_SECURITY: security, EMAIL_MCP_PORT: `${port}` })
        ).error('list_messages'),
      ).toMatch(/certificate .* is not trusted/);
    }
    const misnamed = {
      ...trusted,
      ...redirected({ ports: { 993: dovecot.tlsPort } }),
      EMAIL_MCP_HOST: 'mail.example.org',
    };
    expect(await (await over('tls', 993, misnamed)).error('list_messages')).toMatch(/not trusted \(Hostname/);
    expect(own.log()).not.toContain('nobody');
  });

  test('sends no password where STARTTLS is not offered', async () => {
    const relay = await startRelay(dovecot.port, advertising('AUTH=PLAIN'));
    expect(await (await over('starttls', relay.port, trusted)).error('list_messages')).toMatch(
      /STARTTLS, so no password was sent/,
    );
    expect(relay.commands).toEqual([]);
  });

  test('names the step that failed', async () => {
    expect(await (await over('tls', dovecot.port)).error('list_mailboxes')).toMatch(/does not speak TLS/);
    expect(await (await over('tls', await freePort())).error('list_mailboxes')).toMatch(/connection .* was refused/);
    expect(
      await (await over('tls', 993, { ...redirected(), EMAIL_MCP_HOST: 'misspelt.example' })).error('list_mailboxes'),
    ).toMatch(/name lookup/);
  });
});

test.each([
  [{ EMAIL_MCP_HOST: 'imap.example.org' }, /clear text/],
  [{ EMAIL_MCP_PORT: 'imap' }, /EMAIL_MCP_PORT.*"imap" is not a port/],
  [{ EMAIL_MCP_USERNAME: '' }, /EMAIL_MCP_USERNAME is not set/],
  [{ EMAIL_MCP_PASSWORD: '', EMAIL_MCP_PASSWORD_FILE: '/no/such/file' }, /cannot be read \(ENOENT\)/],
  [{ EMAIL_MCP_PASSWORD_FILE: '/no/such/file' }, /both set/],
  [{ EMAIL_MCP_TIMEOUT_SECONDS: 'soon' }, /EMAIL_MCP_TIMEOUT_SECONDS is "soon"/],
  [{ EMAIL_MCP_RESULT_BYTES: '3999' }, /from 4000 to 24000/],
  [{ EMAIL_MCP_DOWNLOAD_DIR: 'here' }, /absolute path/],
])('the environment %j is refused with its reason', async (variables, reason) => {
  const settled = { ...accountVariables(await newAccount(dovecot)), ...redirected(), ...variables };
  expect(await run(['mcp'], settled)).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(reason) });
});
