import { type Account, parseSecret } from '../../accounts/account.ts';
import type { ServerAddress } from '../../accounts/server-address.ts';
import { PASSWORD_BYTES } from '../../support/limits.ts';
import type { SetupFlags } from './flags.ts';
import { mailboxesToHide } from './hiding.ts';
import { tryAccount } from './trial.ts';

/** An account from flags and stdin alone, proved by a login. */
export async function accountFromFlags(
  flags: SetupFlags & { server: ServerAddress; username: string },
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
