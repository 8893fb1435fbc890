// Whether each client's entry for this server would still start it, with the account that the person expects.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename, delimiter, isAbsolute, join } from 'node:path';
import { messageOf } from '../../support/errors.ts';
import { VERSION } from '../../support/version.ts';
import { CLIENTS, type Client } from '../install/clients.ts';
import { isSwitchedOff, readEntry, variablesOf } from '../install/config-file.ts';
import type { Entry } from '../install/config-format.ts';
import { bareEnvironment } from '../install/launch.ts';
import type { Report } from './report.ts';

interface Verdict {
  problem?: string;
  doubt?: string;
  /** What `install` will not do by itself. */
  advice?: string;
}

const START_MS = 10_000;

export function checkClients(report: Report, hasStoredAccount: boolean): void {
  for (const client of CLIENTS) {
    const [step, fix] = [`client ${client.name}`, `Run \`email-mcp install ${client.name}\`.`];
    try {
      const entry = readEntry(client);
      if (!entry) continue;
      const { problem, doubt, advice } = checkEntry(client, entry, hasStoredAccount);
      report.add(step, !problem, {
        detail: problem ?? doubt ?? 'its entry can start the server',
        fix: (problem ?? doubt) && [advice, fix].filter(Boolean).join(' '),
      });
    } catch (error) {
      report.add(step, true, { detail: `${messageOf(error)}.`, fix: `If you use this client, mend that file. ${fix}` });
    }
  }
}

function checkEntry(client: Client, entry: Entry, hasStoredAccount: boolean): Verdict {
  const [command = '', ...args] = client.shape.commandLine(entry).map((word) => String(word ?? ''));
  const variables = variablesOf(client, entry);
  const script = args.find((arg) => /\.js$/.test(arg));
  const gone = isProgram(command) ? script && !existsSync(script) && script : command || 'no command';
  if (gone) return { problem: `Its entry names ${gone}, which is not there.` };
  // Only this program is started: another command, such as npx, might download something.
  const verdict = /^email-mcp(\.js)?$/.test(basename(script ?? command)) ? tryStarting(command, args, variables) : {};
  if (verdict.problem) return verdict;
  if (variables.EMAIL_MCP_HOST && hasStoredAccount)
    return {
      doubt: 'Its entry has an account in EMAIL_MCP_ variables, which overrides the keyring and hides no mailbox.',
    };
  if (isSwitchedOff(entry)) return { doubt: 'Its entry is switched off.', advice: 'Switch it on in the client.' };
  return isAbsolute(command)
    ? verdict
    : { doubt: `Its entry looks for ${command} on the PATH, which a desktop client may not have.` };
}

/** As a client does: with few variables, and with a first request. */
function tryStarting(command: string, args: string[], variables: Record<string, unknown>): Verdict {
  const env = {
    ...bareEnvironment(),
    ...Object.fromEntries(Object.entries(variables).map(([name, value]) => [name, String(value)])),
  };
  const params = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'doctor', version: VERSION } };
  const input = `${JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'initialize', params })}\n`;
  const { stdout, stderr, status } = spawnSync(command, args, { encoding: 'utf8', env, input, timeout: START_MS });
  const version = /"serverInfo":\{[^}]*"version":"([^"]+)"/.exec(stdout ?? '')?.[1];
  const said = stderr?.trim().split('\n')[0];
  const advice = said?.includes('EMAIL_MCP_') ? 'Correct the variables in its entry.' : undefined;
  if (!version) return { problem: `Its entry does not start the server${said ? `: ${said}` : '.'}`, advice };
  if (status !== 0 && said) return { doubt: `Its entry starts the server, which finds no account: ${said}`, advice };
  return version === VERSION ? {} : { doubt: `Its entry starts another copy, version ${version}.` };
}

function isProgram(command: string): boolean {
  const folders = isAbsolute(command) ? [''] : (process.env.PATH ?? '').split(delimiter);
  return (
    command !== '' &&
    folders.some((folder) => ['', '.exe', '.cmd'].some((ending) => existsSync(join(folder, command + ending))))
  );
}
