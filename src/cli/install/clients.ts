import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { UsageError } from '../../support/errors.ts';
import { variable } from '../../support/settings.ts';
import { quoted } from '../../support/text.ts';
import { type ConfigFormat, type EntryShape, usualShape } from './config-format.ts';
import { jsonFormat } from './json-format.ts';
import { tomlFormat } from './toml-format.ts';

export interface Client {
  name: string;
  title: string;
  path: () => string;
  format: ConfigFormat;
  /** The name of its table of servers. */
  key: string;
  shape: EntryShape;
  /** It may write its config over a change that was made while it ran. */
  mustQuit?: true;
}

export const USUAL = { format: jsonFormat, key: 'mcpServers', shape: usualShape() };

function xdgConfig(): string {
  return variable('XDG_CONFIG_HOME') ?? join(homedir(), '.config');
}

function applicationData(): string {
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support');
  if (process.platform === 'win32') return variable('APPDATA') ?? join(homedir(), 'AppData', 'Roaming');
  return xdgConfig();
}

/** The Microsoft Store's Claude keeps its settings inside its package. */
function claudeDesktopFolder(): string {
  const packages = join(variable('LOCALAPPDATA') ?? homedir(), 'Packages');
  const store =
    process.platform === 'win32' &&
    existsSync(packages) &&
    readdirSync(packages).find((name) => name.startsWith('Claude_'));
  return join(store ? join(packages, store, 'LocalCache', 'Roaming') : applicationData(), 'Claude');
}

function opencodeConfig(): string {
  const plain = join(xdgConfig(), 'opencode', 'opencode.json');
  return !existsSync(plain) && existsSync(`${plain}c`) ? `${plain}c` : plain;
}

export const CLIENTS: Client[] = [
  {
    ...USUAL,
    name: 'claude-code',
    title: 'Claude Code',
    path: () => join(variable('CLAUDE_CONFIG_DIR') ?? homedir(), '.claude.json'),
    shape: usualShape({ type: 'stdio' }),
    mustQuit: true,
  },
  {
    ...USUAL,
    name: 'claude-desktop',
    title: 'Claude Desktop',
    path: () => join(claudeDesktopFolder(), 'claude_desktop_config.json'),
    mustQuit: true,
  },
  { ...USUAL, name: 'cursor', title: 'Cursor', path: () => join(homedir(), '.cursor', 'mcp.json') },
  {
    ...USUAL,
    name: 'vscode',
    title: 'VS Code',
    path: () => join(applicationData(), 'Code', 'User', 'mcp.json'),
    key: 'servers',
    shape: usualShape({ type: 'stdio' }),
  },
  {
    ...USUAL,
    name: 'codex',
    title: 'Codex',
    path: () => join(variable('CODEX_HOME') ?? join(homedir(), '.codex'), 'config.toml'),
    format: tomlFormat,
    key: 'mcp_servers',
  },
  {
    ...USUAL,
    name: 'gemini',
    title: 'Gemini CLI',
    path: () => join(variable('GEMINI_CLI_HOME') ?? homedir(), '.gemini', 'settings.json'),
  },
  {
    ...USUAL,
    name: 'windsurf',
    title: 'Windsurf',
    path: () => join(homedir(), '.codeium', 'windsurf', 'mcp_config.json'),
  },
  {
    ...USUAL,
    name: 'antigravity',
    title: 'Antigravity',
    path: () => join(homedir(), '.gemini', 'config', 'mcp_config.json'),
  },
  {
    ...USUAL,
    name: 'opencode',
    title: 'opencode',
    path: opencodeConfig,
    key: 'mcp',
    shape: {
      env: 'environment',
      write: ({ command, args }) => ({ type: 'local', command: [command, ...args] }),
      commandLine: ({ command }) => [command].flat(),
    },
  },
];

export const CLIENT_NAMES = CLIENTS.map(({ name }) => name).join(', ');

export function clientNamed(written: string): Client {
  const bare = (text: string): string => text.toLowerCase().replace(/[\s_-]/g, '');
  const client = CLIENTS.find(({ name, title }) => [name, title].map(bare).includes(bare(written)));
  if (client) return client;
  throw new UsageError(`${quoted(written)} is not a client that email-mcp knows. Use one of: ${CLIENT_NAMES}.`);
}

/** Those whose config, or a folder of their own for it, exists. */
export function clientsFound(): Client[] {
  return CLIENTS.filter(({ path }) => existsSync(dirname(path()) === homedir() ? path() : dirname(path())));
}
