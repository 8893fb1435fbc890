import { readFileSync, statSync } from 'node:fs';
import { codeOf, UserError } from '../support/errors.ts';
import { PASSWORD_BYTES } from '../support/limits.ts';
import { expandHome, variable } from '../support/settings.ts';
import { quoted } from '../support/text.ts';
import { type Account, DEFAULT_ACCOUNT, parseSecret, parseUsername } from './account.ts';
import { parseServer } from './server-address.ts';

export function usesEnvironment(): boolean {
  return variable('EMAIL_MCP_HOST') !== undefined;
}

/** The one account of a machine with no keyring. The password file is read each time, so a new password is noticed. */
export function environmentAccount(): Account {
  try {
    const server = parseServer({
      host: variable('EMAIL_MCP_HOST') ?? '',
      port: variable('EMAIL_MCP_PORT'),
      security: variable('EMAIL_MCP_SECURITY'),
    });
    const username = variable('EMAIL_MCP_USERNAME');
    if (!username)
      throw new UserError('EMAIL_MCP_USERNAME is not set. Set it, or unset EMAIL_MCP_HOST to use the keyring.');
    return { name: DEFAULT_ACCOUNT, ...server, username: parseUsername(username), password: password() };
  } catch (error) {
    if (!(error instanceof UserError) || error.message.includes('EMAIL_MCP_')) throw error;
    throw new UserError(
      `Check EMAIL_MCP_HOST, EMAIL_MCP_PORT, EMAIL_MCP_SECURITY and EMAIL_MCP_USERNAME: ${error.message}`,
    );
  }
}

function password(): string {
  const [direct, file] = [process.env.EMAIL_MCP_PASSWORD, variable('EMAIL_MCP_PASSWORD_FILE')];
  if (direct && file) throw new UserError('EMAIL_MCP_PASSWORD and EMAIL_MCP_PASSWORD_FILE are both set. Keep one.');
  if (direct) return parseSecret(Buffer.from(direct), 'EMAIL_MCP_PASSWORD');
  if (file) return parseSecret(readPasswordFile(expandHome(file)), 'The file in EMAIL_MCP_PASSWORD_FILE');
  throw new UserError('EMAIL_MCP_HOST is set without a password. Set EMAIL_MCP_PASSWORD_FILE or EMAIL_MCP_PASSWORD.');
}

let piped: Buffer | undefined;

function readPasswordFile(path: string): Buffer {
  let problem = `is not a file of up to ${PASSWORD_BYTES} bytes`;
  try {
    const stats = statSync(path);
    if (stats.isFile() && stats.size <= PASSWORD_BYTES) return readFileSync(path);
    // A pipe, as from `<(pass show mail)`, can be read only once.
    if (stats.isFIFO()) piped ??= readFileSync(path);
    if (piped) return piped;
  } catch (error) {
    problem = `cannot be read (${codeOf(error)})`;
  }
  throw new UserError(
    `EMAIL_MCP_PASSWORD_FILE names ${quoted(path)}, which ${problem}. Point it at a file that holds the password.`,
  );
}
