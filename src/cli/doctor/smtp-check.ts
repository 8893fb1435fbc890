import type { Account } from '../../accounts/account.ts';
import type { AccountStore } from '../../accounts/keyring/account-store.ts';
import { formatServer } from '../../accounts/server-address.ts';
import { freshToken, needsConsentToSend, smtpServerOf } from '../../outgoing/access.ts';
import { SmtpSession } from '../../outgoing/smtp.ts';
import type { Finding } from './report.ts';

/** Logs in and leaves. No password goes to a server that the person has not confirmed. */
export async function checkSmtp(account: Account, store: AccountStore, timeoutMs: number): Promise<Finding> {
  const [server, fix] = [smtpServerOf(account), '`email-mcp send` will ask for it.'];
  if (!server) return { detail: 'not checked, since no SMTP server is set', fix };
  if (needsConsentToSend(account))
    return { detail: 'not checked, since the permission to send has not been given', fix };
  const session = await SmtpSession.open({ account, server, accessToken: await freshToken(account, store), timeoutMs });
  session.quit();
  return {
    detail: `${formatServer(server)}, ${server.security}${session.isLoggedIn ? '' : ', which asks for no login'}`,
  };
}
