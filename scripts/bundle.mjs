// Makes email-mcp.mcpb, the one-click bundle for Claude Desktop, from the build. An argument names another path for it.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const { name, version, description, license, engines } = JSON.parse(readFileSync('package.json', 'utf8'));
const field = (title, hint, more) => ({ type: 'string', title, description: hint, ...more });
const placeholder = (path) => `\${${path}}`;
const manifest = {
  manifest_version: '0.3',
  name,
  display_name: 'Email (read-only)',
  version,
  description,
  author: { name: 'The email-mcp authors' },
  license,
  server: {
    type: 'node',
    entry_point: 'dist/email-mcp.js',
    mcp_config: {
      command: 'node',
      args: [`${placeholder('__dirname')}/dist/email-mcp.js`, 'mcp'],
      env: {
        EMAIL_MCP_BUNDLE: '1',
        EMAIL_MCP_USERNAME: placeholder('user_config.address'),
        EMAIL_MCP_PASSWORD: placeholder('user_config.password'),
        EMAIL_MCP_HOST: placeholder('user_config.server'),
      },
    },
  },
  tools_generated: true,
  user_config: {
    address: field('Email address', 'Or your username, if your provider has given you another.', { required: true }),
    password: field(
      'Password',
      'Gmail, iCloud, Yahoo and Fastmail need an app password. Gmail makes one at https://myaccount.google.com/apppasswords',
      { required: true, sensitive: true },
    ),
    server: field(
      'IMAP server (optional)',
      'As host or host:port. Leave it empty for an address at Gmail, iCloud, Yahoo, Fastmail, GMX or Zoho.',
      { required: false, default: '' },
    ),
  },
  compatibility: { platforms: ['darwin', 'win32', 'linux'], runtimes: { node: engines.node } },
};

const [folder, output] = [mkdtempSync(join(tmpdir(), 'email-mcp-bundle-')), resolve(process.argv[2] ?? `${name}.mcpb`)];
try {
  // The keyring's helper is all that needs a native module, and the client keeps the password instead.
  cpSync('dist', join(folder, 'dist'), { recursive: true, filter: (path) => !path.includes('keyring-helper') });
  cpSync('LICENSE', join(folder, 'LICENSE'));
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name, version, type: 'module' }));
  writeFileSync(join(folder, 'manifest.json'), JSON.stringify(manifest, null, 2));
  execFileSync(process.execPath, ['node_modules/@anthropic-ai/mcpb/dist/cli/cli.js', 'pack', folder, output]);
  console.log(output);
} finally {
  rmSync(folder, { recursive: true });
}
