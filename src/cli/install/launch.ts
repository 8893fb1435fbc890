import { existsSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { usesEnvironment } from '../../accounts/environment.ts';
import { standardRuntimeDir } from '../../accounts/keyring/keyring.ts';
import { expandHome, variable } from '../../support/settings.ts';
import { lastingNode, lastingScript } from './lasting-path.ts';

/** How a client starts the server. Paths are absolute, since desktop clients have next to no PATH. */
export interface Launch {
  command: string;
  args: string[];
  env?: Record<string, string>;
}

export const PASSWORD_VARIABLES = ['EMAIL_MCP_PASSWORD', 'EMAIL_MCP_PASSWORD_FILE'];
export const ACCOUNT_VARIABLES = ['EMAIL_MCP_HOST', 'EMAIL_MCP_PORT', 'EMAIL_MCP_SECURITY', 'EMAIL_MCP_USERNAME'];

/** All that MCP clients pass on to a server, on Linux and macOS and on Windows. */
const CLIENT_VARIABLES =
  /^(HOME|LOGNAME|PATH|SHELL|TERM|USER|(LOCAL)?APPDATA|HOMEDRIVE|HOMEPATH|SYSTEM(DRIVE|ROOT)|TEMP|USERNAME|USERPROFILE)$/i;

export function bareEnvironment(): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => CLIENT_VARIABLES.test(name)));
}

/** Clients pass on few variables, so the ones that this account needs go into the config. None is a secret. */
export function currentLaunch(): Launch {
  const path = (name: string): [string, string | undefined] => [
    name,
    variable(name) && resolve(expandHome(variable(name) ?? '')),
  ];
  const account = [...ACCOUNT_VARIABLES.map((name) => [name, variable(name)]), path('EMAIL_MCP_PASSWORD_FILE')];
  const needed = [
    path('NODE_EXTRA_CA_CERTS'),
    path('SSL_CERT_FILE'),
    ...(usesEnvironment() ? account : [['DBUS_SESSION_BUS_ADDRESS', unusualBus()]]),
  ];
  const env = needed.filter(([, value]) => value);
  return {
    command: lastingNode(),
    args: [lastingScript(fileURLToPath(new URL('email-mcp.js', import.meta.url))), 'mcp'],
    ...(env.length ? { env: Object.fromEntries(env) } : {}),
  };
}

/** This session's D-Bus address, if it is not where the server would look by itself. */
export function unusualBus(): string | undefined {
  if (process.platform !== 'linux') return undefined;
  const runtimeDir = variable('XDG_RUNTIME_DIR');
  const address = variable('DBUS_SESSION_BUS_ADDRESS') ?? (runtimeDir && `unix:path=${join(runtimeDir, 'bus')}`);
  const real = (path = ''): string => (existsSync(path) ? realpathSync(path) : path);
  return real(/^unix:path=([^,;]+)/.exec(address ?? '')?.[1]) === real(join(standardRuntimeDir(), 'bus'))
    ? undefined
    : address;
}

export function docsPage(name: string): string {
  return fileURLToPath(new URL(`../docs/${name}`, import.meta.url));
}
