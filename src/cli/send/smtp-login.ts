// Logs in to an account's SMTP server, asking the person for what that takes. What worked is stored for the next time.
import { input } from '@inquirer/prompts';
import type { Account, Grant } from '../../accounts/account.ts';
import { discover } from '../../accounts/discovery/discover.ts';
import { usesEnvironment } from '../../accounts/environment.ts';
import type { AccountStore } from '../../accounts/keyring/account-store.ts';
import { widenToSending } from '../../accounts/oauth/renewal.ts';
import { originOf } from '../../accounts/oauth/service.ts';
import { signIn } from '../../accounts/oauth/sign-in.ts';
import { formatServer, parseServer, type ServerAddress } from '../../accounts/server-address.ts';
import { freshToken, needsConsentToSend, smtpServerOf } from '../../outgoing/access.ts';
import { SmtpSession } from '../../outgoing/smtp.ts';
import { messageOf } from '../../support/errors.ts';
import { readSettings } from '../../support/settings.ts';
import { printable } from '../../support/text.ts';
import { accepts, askFlow, askSecurity } from '../setup/questions.ts';

export async function logInToSmtp(
  account: Account,
  store: AccountStore,
): Promise<{ session: SmtpSession; server: ServerAddress }> {
  const known = smtpServerOf(account);
  const server = known ?? (await askSmtpServer(account));
  const isAllowed = !needsConsentToSend(account) || (await widenToSending(store, account.name));
  const grant = isAllowed || !account.oauth ? undefined : await signInToSend(account.oauth, account.username);
  const accessToken = grant?.accessToken ?? (await freshToken(account, store));
  const session = await SmtpSession.open({ account, server, accessToken, timeoutMs: readSettings().timeoutMs });
  if ((grant || !known) && !usesEnvironment()) {
    const learnt = { ...(grant && { oauth: grant }), ...(!known && { smtp: server }) };
    await store
      .update(account.name, async (stored) => {
        if (stored?.username !== account.username) throw new Error('the account has changed');
        return { ...stored, ...learnt };
      })
      .catch((error) => console.error(`This could not be stored, and will be asked again (${messageOf(error)}).`));
  }
  return { session, server };
}

/** DNS can be forged, so the person confirms where their password goes. */
async function askSmtpServer({ username }: Account): Promise<ServerAddress> {
  const found = await discover(username, { protocol: 'smtp' });
  const shown = found && formatServer(found.server);
  console.log(
    found
      ? `Found ${shown} (${found.server.security}) in ${printable(found.source)}. Press Enter if that is right.`
      : "No server to send through was found. Your provider's help pages name it, under SMTP.",
  );
  const parse = (host: string): ServerAddress =>
    found && host === shown ? found.server : parseServer({ host }, 'smtp');
  const server = parse(
    await input({ message: 'SMTP server (host or host:port)', default: shown, validate: accepts(parse) }),
  );
  const isInDoubt = server !== found?.server && server.security === 'tls' && server.port !== 465;
  return isInDoubt ? askSecurity(server, 'smtp') : server;
}

async function signInToSend(grant: Grant, username: string): Promise<Grant> {
  console.log('Microsoft asks apart for the permission to send (SMTP.Send). Sign in once more to give it.');
  const { provider, clientId, clientSecret } = grant;
  const app = { provider, clientId, clientSecret, canSend: true };
  return signIn({ app, username, ...originOf(grant), flow: await askFlow() }, console.log);
}
