// Whether each client's entry for this server would still start it, with the account that the person expects.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, isAbsolute, join } from 'node:path';
import { messageOf } from '../../support/errors.ts';
import { expandHome } from '../../support/settings.ts';
import { VERSION } from '../../support/version.ts';
import { CLIENTS, type Client } from '../install/clients.ts';
import { readEntry, variablesOf } from '../install/config-file.ts';
import type { Entry } from '../install/config-format.ts';
import type { Report } from './report.ts';

const START_MS = 10_000;

export function checkClients(report: Report, hasStoredAccount: boolean): void {
  for (const client of CLIENTS) {
    const [step, fix] = [`client ${client.name}`, `Run \`email-mcp install ${client.name}\`.`];
    try {
      const entry = readEntry(client);
      if (!entry) continue;
      const { problem, doubt } = checkEntry(client, entry, hasStoredAccount);
      report.add(step, !problem, {
        detail: problem ?? doubt ?? 'its entry can start the server',
        fix: (problem ?? doubt) && fix,
      });
    } catch (error) {
      report.add(step, true, { detail: `${messageOf(error)}.`, fix: `If you use this client, mend that file. ${fix}` });
    }
  }
}

export function hasClientWithDrafts(): boolean {
  return CLIENTS.some((client) => {
    try {
      return variablesOf(client, readEntry(client)).EMAIL_MCP_DRAFTS_DIR;
    } catch {
      return false;
    }
  });
}

function checkEntry(client: Client, entry: Entry, hasStoredAccount: boolean): { problem?: string; doubt?: string } {
  const [command = '', ...args] = client.shape.commandLine(entry).map((word) => String(word ?? ''));
  const variables = variablesOf(client, entry);
  const script = args.find((arg) => isAbsolute(arg));
  const bus = /^unix:path=([^,;]+)/.exec(String(variables.DBUS_SESSION_BUS_ADDRESS))?.[1];
  const files = [
    script,
    hasStoredAccount && !variables.EMAIL_MCP_HOST && bus,
    variables.EMAIL_MCP_PASSWORD_FILE,
  ].flatMap((path) => (path ? expandHome(String(path)) : []));
  const gone = isProgram(command) ? files.find((path) => !existsSync(path)) : command;
  if (gone !== undefined) return { problem: `Its entry names ${gone || 'no command'}, which is not there.` };
  // Only this program is started: another command, such as npx, might download something.
  const version = script && /email-mcp(\.js)?$/.test(script) ? versionBy(command, script) : VERSION;
  if (!version) return { problem: `Its entry does not start: ${command} cannot run ${script}.` };
  if (variables.EMAIL_MCP_HOST && hasStoredAccount)
    return {
      doubt: 'Its entry has an account in EMAIL_MCP_ variables, which overrides the keyring and hides no mailbox.',
    };
  if (version !== VERSION) return { doubt: `Its entry starts another copy, version ${version}.` };
  return isAbsolute(command)
    ? {}
    : { doubt: `Its entry looks for ${command} on the PATH, which a desktop client may not have.` };
}

function isProgram(command: string): boolean {
  const folders = isAbsolute(command) ? [''] : (process.env.PATH ?? '').split(delimiter);
  return (
    command !== '' &&
    folders.some((folder) => ['', '.exe', '.cmd'].some((ending) => existsSync(join(folder, command + ending))))
  );
}

function versionBy(command: string, script: string): string | undefined {
  const env = { HOME: homedir(), PATH: process.env.PATH, SystemRoot: process.env.SystemRoot };
  const { status, stdout } = spawnSync(command, [script, '--version'], { encoding: 'utf8', env, timeout: START_MS });
  return status === 0 ? stdout.trim() : undefined;
}
