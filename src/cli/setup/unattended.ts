import { type Account, parseSecret } from '../../accounts/account.ts';
import type { Login } from '../../accounts/discovery/known-providers.ts';
import { UsageError } from '../../support/errors.ts';
import { PASSWORD_BYTES } from '../../support/limits.ts';
import { printable } from '../../support/text.ts';
import type { SetupFlags } from './flags.ts';
import { mailboxesToHide } from './hiding.ts';
import { tryAccount } from './trial.ts';

/** With no one to confirm it, only a known provider's server is taken from the address. */
export async function loginFromFlags({ server, username, oauth }: SetupFlags): Promise<Login> {
  if (!username || (oauth && !oauth.clientId))
    throw new UsageError(`Without prompts, setup needs ${oauth ? '--client-id and ' : ''}--username.`);
  if (server) return { server, username };
  const meant = (await import('../../accounts/discovery/misspelt.ts')).addressMeantBy(username);
  if (meant) throw new UsageError(`Did you mean ${printable(meant)}? If not, give the IMAP server with --host.`);
  const found = await (await import('../../accounts/discovery/discover.ts')).discover(username, { onlyKnown: true });
  if (found) return found;
  throw new UsageError('The username is not at a known provider. Give the IMAP server with --host.');
}

/** An account from flags and stdin alone, proved by a login. */
export async function accountFromFlags(
  flags: SetupFlags & Login & { name: string },
  stored: Account | undefined,
): Promise<Account> {
  const { name, server, username, fingerprint, oauth } = flags;
  const secret = flags.stdin && (await readSecret(flags.stdin));
  const candidate: Account = { name, ...server, username, fingerprint };
  if (oauth) {
    const { signIn } = await import('../../accounts/oauth/sign-in.ts');
    const app = { provider: oauth.provider, clientId: oauth.clientId ?? '', clientSecret: secret };
    candidate.oauth = await signIn({ ...oauth, app, username }, console.error);
  } else {
    candidate.password = secret;
  }
  const { account, mailboxes } = await tryAccount(candidate, stored);
  return { ...account, hiddenMailboxes: mailboxesToHide(flags.hide, mailboxes, stored) };
}

async function readSecret(what: string): Promise<string> {
  const origin = `The ${what} on stdin`;
  if (process.stdin.isTTY) {
    // Typed straight in, it would show on the screen.
    const { password } = await import('@inquirer/prompts');
    return parseSecret(Buffer.from(await password({ message: `The ${what}`, mask: true })), origin);
  }
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > PASSWORD_BYTES) break;
  }
  return parseSecret(bytes, origin);
}
