// A file that names the accounts and is rewritten at each change to them. It holds no secret. It tells a running
// server when to read the keyring, which may prompt, and it names the accounts that a listing would skip as unreadable.
import { randomUUID } from 'node:crypto';
import { accessSync, constants, readFileSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { codeOf } from '../../support/errors.ts';

export interface Register {
  /** Undefined where no change could be recorded. */
  revision: string | undefined;
  names: string[];
}

/** The home directory is the one place that a terminal and a client's stripped environment agree on. */
function registerPath(): string {
  return join(homedir(), '.email-mcp.accounts');
}

export function readRegister(): Register {
  try {
    const [revision, ...names] = readFileSync(registerPath(), 'utf8').split('\n');
    return { revision: isWritable(registerPath()) ? revision : undefined, names: names.filter(Boolean) };
  } catch (error) {
    return { revision: codeOf(error) === 'ENOENT' && isWritable(homedir()) ? '' : undefined, names: [] };
  }
}

export function writeRegister(names: string[]): void {
  if (readRegister().revision === undefined) return;
  try {
    writeFileSync(registerPath(), [randomUUID(), ...new Set(names), ''].join('\n'), { mode: 0o600 });
  } catch (error) {
    console.error(`${registerPath()} cannot be written (${codeOf(error)}). Restart your MCP client to use the change.`);
  }
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
