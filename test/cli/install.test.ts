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
import { BIN, run } from '../support/product.mjs';
import { temporaryFolder } from '../support/system.mjs';

const LAUNCH = { command: process.execPath, args: [BIN, 'mcp'] };

function homeWith(relativePath, content) {
  const HOME = temporaryFolder();
  const path = join(HOME, relativePath);
  if (content !== undefined) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
  }
  return {
    HOME,
    path,
    text: () => readFileSync(path, 'utf8'),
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
])('%s gets a new config, the one that --print shows, and a second run changes nothing', async (client, path, key) => {
  const { HOME, text, install } = homeWith(path);
  const { stdout } = await install(`${client} --print`);
  expect(readdirSync(HOME)).toEqual([]);
  expect((await install(client)).status).toBe(0);
  expect((client === 'codex' ? parseToml : JSON.parse)(text())[key]['email-mcp']).toMatchObject(LAUNCH);
  expect([(await install(client)).stdout, text()]).toEqual([expect.stringMatching(/already has/), stdout]);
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
