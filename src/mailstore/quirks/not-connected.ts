// Exchange may accept a login and then answer everything with "User is authenticated but not connected". A new login
// often mends that; where a few do not, the account's settings are the cause.
import { ConnectFailure } from '../../imap/failures.ts';
import type { Setback } from '../../imap/pool.ts';
import type { UserError } from '../../support/errors.ts';

const PAUSE_MS = 300;

export function notConnectedIn({ message }: UserError): Setback | undefined {
  if (!/authenticated but not connected/i.test(message)) return undefined;
  const explain = (): UserError =>
    new ConnectFailure(
      'login',
      'The mail server accepts the login but reaches no mailbox: "User is authenticated but not connected"',
      'Check that IMAP is switched on for the mailbox, that the sign-in has the permission IMAP.AccessAsUser.All, and that the username is the address of the mailbox itself, not an alias.',
    );
  return { retryAt: Date.now() + PAUSE_MS, needsNewLogin: true, explain };
}
