import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { variable } from '../../support/settings.ts';
import type { ConfigFormat } from './config-format.ts';
import { jsonFormat } from './json-format.ts';
import { tomlFormat } from './toml-format.ts';

export interface Client {
  name: string;
  title: string;
  path: () => string;
  format: ConfigFormat;
}

export const MCP_SERVERS = jsonFormat('mcpServers');

function applicationData(): string {
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Application Support');
  if (process.platform === 'win32') return variable('APPDATA') ?? join(homedir(), 'AppData', 'Roaming');
  return variable('XDG_CONFIG_HOME') ?? join(homedir(), '.config');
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

export const CLIENTS: Client[] = [
  {
    name: 'claude-code',
    title: 'Claude Code',
    path: () => join(variable('CLAUDE_CONFIG_DIR') ?? homedir(), '.claude.json'),
    format: jsonFormat('mcpServers', { type: 'stdio' }),
  },
  {
    name: 'claude-desktop',
    title: 'Claude Desktop',
    path: () => join(claudeDesktopFolder(), 'claude_desktop_config.json'),
    format: MCP_SERVERS,
  },
  { name: 'cursor', title: 'Cursor', path: () => join(homedir(), '.cursor', 'mcp.json'), format: MCP_SERVERS },
  {
    name: 'vscode',
    title: 'VS Code',
    path: () => join(applicationData(), 'Code', 'User', 'mcp.json'),
    format: jsonFormat('servers', { type: 'stdio' }),
  },
  {
    name: 'codex',
    title: 'Codex',
    path: () => join(variable('CODEX_HOME') ?? join(homedir(), '.codex'), 'config.toml'),
    format: tomlFormat,
  },
  { name: 'gemini', title: 'Gemini CLI', path: () => join(homedir(), '.gemini', 'settings.json'), format: MCP_SERVERS },
  {
    name: 'windsurf',
    title: 'Windsurf',
    path: () => join(homedir(), '.codeium', 'windsurf', 'mcp_config.json'),
    format: MCP_SERVERS,
  },
];

/** Those whose config, or a folder of their own for it, exists. */
export function clientsFound(): Client[] {
  return CLIENTS.filter(({ path }) => existsSync(dirname(path()) === homedir() ? path() : dirname(path())));
}
