// What a keyring's failure means, and what to do about it where this process runs.
import { release } from 'node:os';
import { UserError } from '../../support/errors.ts';
import { variable } from '../../support/settings.ts';
import { printable } from '../../support/text.ts';

export class KeyringError extends UserError {}

/** A failure that may be of one entry alone. */
export class EntryError extends KeyringError {}

const WITHOUT_KEYRING = 'or give the account in EMAIL_MCP_HOST, EMAIL_MCP_USERNAME and EMAIL_MCP_PASSWORD_FILE';
const WITHOUT_DESKTOP =
  'Put the password in a file that only you can read (chmod 600), run `export EMAIL_MCP_HOST=imap.example.org EMAIL_MCP_USERNAME=you@example.org EMAIL_MCP_PASSWORD_FILE=~/.mail-password` with your own values, and then `email-mcp doctor` and `email-mcp install CLIENT` in place of setup';
const IS_MISSING =
  /ServiceUnknown|was not provided|failed to connect|no secret service|autolaunch|No such file|native binding|Cannot find/i;

const isOverSsh = (): boolean => ['SSH_CONNECTION', 'SSH_CLIENT', 'SSH_TTY'].some(variable);
const isInWsl = (): boolean => ['WSL_DISTRO_NAME', 'WSL_INTEROP'].some(variable) || /microsoft/i.test(release());

export function unansweredError(): KeyringError {
  return new KeyringError(
    'The keyring did not answer, probably because an unlock prompt is waiting. Answer the prompt or unlock the keyring, then try again.',
  );
}

export function explain(failure: string): KeyringError {
  if (/locked|dismissed|cancel|interaction is not allowed/i.test(failure))
    return new KeyringError(`The keyring is locked. ${howToUnlock()}, then try again.`);
  if (/no result found/i.test(failure))
    return unavailable('The keyring has no wallet to store in', 'Create one in KWallet or Passwords and Keys');
  if (IS_MISSING.test(failure))
    return unavailable('No keyring is available', 'Start gnome-keyring, or KWallet with its Secret Service switch on');
  return new EntryError(
    `The keyring failed (${printable(failure)}). Check that it is running and unlocked, ${WITHOUT_KEYRING}.`,
  );
}

function unavailable(problem: string, onDesktop: string): KeyringError {
  if (isInWsl())
    return new KeyringError(`${problem} in WSL. ${WITHOUT_DESKTOP}; or install email-mcp in Windows, which has one.`);
  if (isOverSsh()) return new KeyringError(`${problem} over SSH. ${WITHOUT_DESKTOP}.`);
  return new KeyringError(`${problem}. ${onDesktop}, ${WITHOUT_KEYRING}.`);
}

function howToUnlock(): string {
  if (!isOverSsh() && !isInWsl()) return 'Unlock it (in KWallet, Passwords and Keys, or Keychain Access)';
  if (process.platform === 'darwin') return 'Run `security unlock-keychain`';
  return `With no screen to prompt on, run \`read -rs p; printf %s "$p" | gnome-keyring-daemon --replace --unlock\` and type its password, ${WITHOUT_KEYRING}`;
}
