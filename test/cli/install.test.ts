import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { parse as parseJsonc } from 'jsonc-parser';
import { parse as parseToml } from 'smol-toml';
import { expect, test } from 'vitest';
import { lastingNode } from '../../src/cli/install/lasting-path.ts';
import { startGnomeKeyring } from '../support/keyrings.mjs';
import { BIN, environment, run } from '../support/product.mjs';
import { temporaryFolder } from '../support/system.mjs';

const LAUNCH = { command: lastingNode(), args: [BIN, 'mcp'] };

function homeWith(relativePath, content, HOME = temporaryFolder()) {
  const path = join(HOME, relativePath);
  if (content !== undefined) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  }
  return {
    HOME,
    path,
    text: () => readFileSync(path, 'utf8'),
    uninstall: (client) => run(['uninstall', client], { HOME }),
    install: (args, variables) => run(['install', ...args.split(' ')], { HOME, ...variables }),
  };
}

test.each([
  ['claude-code', '.claude.json', 'mcpServers'],
  ['claude-desktop', '.config/Claude/claude_desktop_config.json', 'mcpServers'],
  ['cursor', '.cursor/mcp.json', 'mcpServers'],
  ['vscode', '.config/Code/User/mcp.json', 'servers'],
  ['codex', '.codex/config.toml', 'mcp_servers'],
  ['gemini', '.gemini/settings.json', 'mcpServers'],
  ['windsurf', '.codeium/windsurf/mcp_config.json', 'mcpServers'],
  ['antigravity', '.gemini/config/mcp_config.json', 'mcpServers'],
])('%s gets a new config', async (client, path, key) => {
  const { text, install } = homeWith(path);
  const { status, stdout } = await install(client);
  expect([status, /^Quit Claude Desktop first/.test(stdout)]).toEqual([0, client === 'claude-desktop']);
  expect((client === 'codex' ? parseToml : JSON.parse)(text())[key]['email-mcp']).toMatchObject(LAUNCH);
});

test.each([
  [
    'opencode',
    '.config/opencode/opencode.json',
    { type: 'local', command: [LAUNCH.command, ...LAUNCH.args], environment: { SSL_CERT_FILE: '/ca' } },
  ],
  ['gemini', 'elsewhere/.gemini/settings.json', { ...LAUNCH, env: { SSL_CERT_FILE: '/ca' } }],
])('%s gets what --print shows, and a second run changes nothing', async (client, path, entry) => {
  const { HOME, text, install } = homeWith(path);
  const variables = { GEMINI_CLI_HOME: join(HOME, 'elsewhere'), SSL_CERT_FILE: '/ca' };
  const { stdout } = await install(`${client} --print`, variables);
  expect(readdirSync(HOME)).toEqual([]);
  await install(client, variables);
  expect(Object.values(JSON.parse(text()))).toMatchObject([{ 'email-mcp': entry }]);
  expect([(await install(client, variables)).stdout, text()]).toEqual([expect.stringMatching(/already has/), stdout]);
});

test.each([
  ['cursor', '.cursor/mcp.json', '{"mcpServers": {\n  "a": {}«,» // Mine\n«  "email-mcp": {\n"command": "x"}\n»}}'],
  ['cursor', '.cursor/mcp.json', '{"mcpServers": {\r\n«\t"email-mcp": {"command": "x"},\r\n»\t// Mine\r\n\t"a": {}}}'],
  ['opencode', '.config/opencode/opencode.jsonc', '{"mcp":{«"email-mcp":{"command":["x"]}»}}'],
  [
    'codex',
    '.codex/config.toml',
    'a = 1\n\n«[mcp_servers.email-mcp]\ncommand = "x"\n[mcp_servers.email-mcp.env]\nA = "b"\n\n»# Theirs\n[mcp_servers.b]\ncommand = "b"\n',
  ],
])('uninstall %s takes out its entry alone', async (client, path, marked) => {
  const { text, uninstall } = homeWith(path, marked.replace(/[«»]/g, ''));
  expect([(await uninstall(client)).status, text()]).toEqual([0, marked.replace(/«.*?»/gs, '')]);
});

test('an entry names a path of Node that an upgrade leaves, and doctor finds one that it did not', async () => {
  const { HOME, path, text } = homeWith('.cursor/mcp.json');
  const [versioned, lasting] = [join(HOME, 'Cellar/node/22.1.0/bin/node'), join(HOME, 'opt/node/bin/node')];
  mkdirSync(dirname(versioned), { recursive: true });
  mkdirSync(join(HOME, 'opt'));
  symlinkSync(process.execPath, versioned);
  symlinkSync('../Cellar/node/22.1.0', join(HOME, 'opt/node'));
  const asVersioned = `--import=data:text/javascript,process.execPath=${JSON.stringify(versioned)}`;
  execFileSync(process.execPath, [asVersioned, BIN, 'install', 'cursor'], { env: environment({ HOME, PATH: '' }) });
  expect(JSON.parse(text()).mcpServers['email-mcp'].command).toBe(lasting);

  const check = async () => JSON.parse((await run(['doctor', '--json'], { HOME })).stdout).steps.at(-1);
  expect(await check()).toMatchObject({
    step: 'client cursor',
    ok: true,
    detail: expect.stringContaining('finds no account'),
  });
  for (const broken of [
    { command: join(HOME, 'gone/node') },
    { args: [BIN] },
    { env: { EMAIL_MCP_RESULT_BYTES: '1' } },
  ]) {
    writeFileSync(path, JSON.stringify({ mcpServers: { 'email-mcp': { ...LAUNCH, ...broken } } }));
    expect(await check()).toMatchObject({ ok: false, fix: expect.stringContaining('Run `email-mcp install cursor`.') });
  }
});

test.each([
  ['cursor', '.cursor/mcp.json', (text) => JSON.parse(text).mcpServers],
  ['codex', '.codex/config.toml', (text) => parseToml(text).mcp_servers],
])("%s loses an earlier environment's account once one is stored", async (client, path, serversIn) => {
  const keyring = await startGnomeKeyring();
  const { text, install } = homeWith(path, undefined, keyring.variables.HOME);
  const account = { EMAIL_MCP_HOST: 'localhost', EMAIL_MCP_USERNAME: 'ann', EMAIL_MCP_PASSWORD_FILE: '/secret' };
  await install(client, { ...account, SSL_CERT_FILE: '/ca' });
  expect((await install(client, keyring.variables)).stdout).toContain('It keeps the account');
  await keyring.set('default', readFileSync('test/fixtures/account-format-1.json', 'utf8'));
  expect((await install(client, keyring.variables)).stdout).toContain('Removed the account');
  expect(Object.keys(serversIn(text())['email-mcp'].env).sort()).toEqual(['DBUS_SESSION_BUS_ADDRESS', 'SSL_CERT_FILE']);
});

test('comments, a byte-order mark, line ends, other servers, permissions and a link all stay', async () => {
  const before =
    '\ufeff{\r\n\t// Mine\r\n\t"big": 12345678901234567890,\r\n\t"mcpServers": {\r\n\t\t"other": { "command": "ü" }, // Keep\r\n\t},\r\n}\r\n';
  const { HOME, path, text, install } = homeWith('dotfiles/mcp.json', before);
  chmodSync(path, 0o640);
  mkdirSync(join(HOME, '.cursor'));
  symlinkSync('../dotfiles/mcp.json', join(HOME, '.cursor/mcp.json'));
  await install('cursor');
  expect(parseJsonc(text().slice(1)).mcpServers['email-mcp']).toMatchObject(LAUNCH);
  expect(text().replace(/\t\t"email-mcp": \{\r\n.*?\r\n\t\t\},\r\n/s, '')).toBe(before);
  expect(text()).not.toMatch(/[^\r]\n/);
  expect([
    lstatSync(join(HOME, '.cursor/mcp.json')).isSymbolicLink(),
    statSync(path).mode & 0o777,
    readdirSync(dirname(path)),
  ]).toEqual([true, 0o640, ['mcp.json']]);
});

test.each([
  '{}',
  '{"theme":"dark"}',
  '{"mcpServers":{}}',
  '{"mcpServers":{"a":{"command":"b"}}}',
  '{\n  // Nothing yet\n}\n',
  '',
  '// Nothing yet\n',
  '{ "mcpServers": { "email-mcp": {} } }',
])('%j keeps what it had', async (before) => {
  const { text, install } = homeWith('.gemini/settings.json', before);
  await install('gemini');
  expect(parseJsonc(text())).toMatchObject({
    ...parseJsonc(before),
    mcpServers: { ...parseJsonc(before)?.mcpServers, 'email-mcp': LAUNCH },
  });
  expect(text().includes('// Nothing yet')).toBe(before.includes('// Nothing yet'));
});

test('an old entry gets the new paths and keeps its own settings', async () => {
  const json = homeWith(
    '.cursor/mcp.json',
    '{"mcpServers":{"email-mcp":{"command":"/old","args":[],"env":{"EMAIL_MCP_DEBUG":"1"}}}}',
  );
  await json.install('cursor');
  expect(JSON.parse(json.text()).mcpServers['email-mcp']).toMatchObject({ ...LAUNCH, env: { EMAIL_MCP_DEBUG: '1' } });

  const [top, bottom] = ['# Mine\nmodel = "a"  # fast\n\n', '\n# Theirs\n[mcp_servers.other]\ncommand = "b"\n'];
  const toml = homeWith(
    '.codex/config.toml',
    `${top}[mcp_servers."email-mcp"]\ncommand = "/old" # Moved\nargs = [\n  "x",\n]\nstartup_timeout_sec = 20.0 # Slow\n${bottom}`,
  );
  await toml.install('codex');
  expect(parseToml(toml.text()).mcp_servers['email-mcp']).toMatchObject({ ...LAUNCH, startup_timeout_sec: 20 });
  expect([toml.text().startsWith(top), toml.text().includes(bottom), toml.text().includes('20.0 # Slow')]).toEqual([
    true,
    true,
    true,
  ]);
});

test.each([
  ['cursor', '.cursor/mcp.json', '{\n"mcpServers": {', 'as JSON at line 2'],
  ['cursor', '.cursor/mcp.json', '[]', 'listed by name'],
  ['cursor', '.cursor/mcp.json', '{"mcpServers": []}', 'listed by name'],
  ['cursor', '.cursor/mcp.json', Buffer.from('{"name":"ü"}', 'latin1'), 'not saved as UTF-8'],
  ['cursor', '.cursor/mcp.json', Buffer.from('\ufeff{}', 'utf16le'), 'not saved as UTF-8'],
  ['cursor', '.cursor/mcp.json', '{"mcpServers": {"email-mcp": {"url": "https://a.example"}}}', 'a remote server'],
  ['codex', '.codex/config.toml', 'model = ', 'as TOML at line 1'],
  ['codex', '.codex/config.toml', 'mcp_servers = { other = { command = "b" } }', 'cannot be edited safely'],
])('%s: %s with %j is left alone, and the snippet is printed', async (client, relativePath, before, cause) => {
  const { path, install } = homeWith(relativePath, before);
  expect(await install(client)).toEqual({
    status: 1,
    stdout: expect.stringContaining(BIN),
    stderr: expect.stringMatching(`${cause}.*left as it is`),
  });
  expect(readFileSync(path)).toEqual(Buffer.from(before));
});

test('an account from the environment is written without its password', async () => {
  const { text, install } = homeWith('.cursor/mcp.json');
  const { stderr } = await install('cursor', {
    EMAIL_MCP_HOST: 'localhost',
    EMAIL_MCP_USERNAME: 'ann',
    EMAIL_MCP_PASSWORD: 'hunter2',
  });
  expect(JSON.parse(text()).mcpServers['email-mcp'].env).toEqual({
    EMAIL_MCP_HOST: 'localhost',
    EMAIL_MCP_USERNAME: 'ann',
  });
  expect(stderr).toMatch(/EMAIL_MCP_PASSWORD_FILE/);
});
