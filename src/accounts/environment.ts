import { readFileSync, statSync } from 'node:fs';
import { codeOf, messageOf, UsageError, UserError } from '../support/errors.ts';
import { PASSWORD_BYTES } from '../support/limits.ts';
import { expandHome, variable } from '../support/settings.ts';
import { quoted } from '../support/text.ts';
import { type Account, DEFAULT_ACCOUNT, parseSecret, parseUsername } from './account.ts';
import { asProviderTakesIt, knownLogin, type Login } from './discovery/known-providers.ts';
import { parseServer, type ServerAddress } from './server-address.ts';

export const IN_BUNDLE_FORM = "in the extension's settings";

/** In the one-click bundle, a form fills the variables, and there is no keyring and no command line. */
export function isBundle(): boolean {
  return variable('EMAIL_MCP_BUNDLE') !== undefined;
}

export function usesEnvironment(): boolean {
  return isBundle() || variable('EMAIL_MCP_HOST') !== undefined;
}

/** The one account of a machine with no keyring. The password file is read each time, so a new password is noticed. */
export function environmentAccount(): Account {
  try {
    const { server, username } = login();
    return { name: DEFAULT_ACCOUNT, ...server, username, password: asProviderTakesIt(server, password()) };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const what = isBundle()
      ? `the address and the server ${IN_BUNDLE_FORM}`
      : 'EMAIL_MCP_HOST, EMAIL_MCP_PORT, EMAIL_MCP_SECURITY and EMAIL_MCP_USERNAME';
    throw new UserError(`Check ${what}: ${error.message}`);
  }
}

/** Read apart from the account, so that a mistake here does not stop the reading of mail. */
export function environmentSmtp(): ServerAddress | undefined {
  const host = variable('EMAIL_MCP_SMTP_HOST');
  try {
    const written = { port: variable('EMAIL_MCP_SMTP_PORT'), security: variable('EMAIL_MCP_SMTP_SECURITY') };
    return host === undefined ? undefined : parseServer({ host, ...written }, 'smtp');
  } catch (error) {
    throw new UserError(
      `Check EMAIL_MCP_SMTP_HOST, EMAIL_MCP_SMTP_PORT and EMAIL_MCP_SMTP_SECURITY: ${messageOf(error)}`,
    );
  }
}

function login(): Login {
  const [host, username] = [variable('EMAIL_MCP_HOST'), variable('EMAIL_MCP_USERNAME')];
  if (isBundle() && !(username && variable('EMAIL_MCP_PASSWORD')))
    throw new UserError(`The address or the password is missing. Fill them in ${IN_BUNDLE_FORM}.`);
  const server =
    host && parseServer({ host, port: variable('EMAIL_MCP_PORT'), security: variable('EMAIL_MCP_SECURITY') });
  if (!username)
    throw new UserError('EMAIL_MCP_USERNAME is not set. Set it, or unset EMAIL_MCP_HOST to use the keyring.');
  const found = server ? { server, username: parseUsername(username) } : knownLogin(parseUsername(username));
  if (found) return found;
  throw new UserError(
    `The IMAP server of ${quoted(username)} is not known. Fill in the server ${IN_BUNDLE_FORM}; your provider's help pages name it, and for Google Workspace it is imap.gmail.com.`,
  );
}

function password(): string {
  const [direct, file] = [process.env.EMAIL_MCP_PASSWORD, variable('EMAIL_MCP_PASSWORD_FILE')];
  if (direct && file) throw new UserError('EMAIL_MCP_PASSWORD and EMAIL_MCP_PASSWORD_FILE are both set. Keep one.');
  // A bundle's host may fill in its form with String.replace, which turns `$&` into the placeholder.
  if (direct)
    return parseSecret(Buffer.from(direct.replace(/\$\{user_config\.password\}/g, () => '$&')), 'EMAIL_MCP_PASSWORD');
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
