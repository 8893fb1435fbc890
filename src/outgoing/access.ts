// Where an account's mail is submitted, and with which token.
import type { Account } from '../accounts/account.ts';
import { knownSmtp } from '../accounts/discovery/known-providers.ts';
import { environmentSmtp, usesEnvironment } from '../accounts/environment.ts';
import type { AccountStore } from '../accounts/keyring/account-store.ts';
import type { ServerAddress } from '../accounts/server-address.ts';
import { accountOf } from '../accounts/source.ts';
import { TOKEN_MARGIN_MS } from '../imap/connection/logins.ts';

/** One that needs no confirming. */
export function smtpServerOf(account: Account): ServerAddress | undefined {
  return (
    (usesEnvironment() ? environmentSmtp() : account.smtp) ?? knownSmtp({ server: account, username: account.username })
  );
}

export function needsConsentToSend({ oauth }: Account): boolean {
  return oauth?.provider === 'microsoft' && !oauth.canSend;
}

/** The token as it is stored now, or a new one. A person may have looked at a draft for hours. */
export async function freshToken(account: Account, store: AccountStore): Promise<string | undefined> {
  if (!account.oauth) return undefined;
  const { oauth = account.oauth } = accountOf((await store.readEntry(account.name)) ?? { name: account.name, account });
  if (oauth.expiresAt - TOKEN_MARGIN_MS > Date.now()) return oauth.accessToken;
  const { renewAccessToken } = await import('../accounts/oauth/renewal.ts');
  return renewAccessToken(store, account.name, oauth.accessToken);
}
