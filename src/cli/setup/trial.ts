import type { Account } from '../../accounts/account.ts';
import { asProviderTakesIt, withoutGrouping } from '../../accounts/discovery/known-providers.ts';
import { formatServer } from '../../accounts/server-address.ts';
import { peekCertificate } from '../../imap/connection/connect.ts';
import { CannotOpen, type Certificate, ConnectFailure, Refusal } from '../../imap/failures.ts';
import { MailAccount } from '../../mailstore/mail-account.ts';
import { foldersNamed, listAfresh } from '../../mailstore/mailboxes/listing.ts';
import type { Mailbox } from '../../mailstore/mailboxes/mailbox.ts';
import { Stage } from '../../mailstore/stage.ts';
import { readSettings } from '../../support/settings.ts';

/** A person at a terminal would rather hear of a wrong port than wait out a tool's deadline. */
const TRIAL_MS = 20_000;

/** The certificate is not trusted. The person may know it, and pin it. */
export class UnknownCertificate extends ConnectFailure {
  constructor(
    failure: ConnectFailure,
    readonly certificate: Certificate,
  ) {
    super(
      'certificate',
      failure.problem,
      `If the server is yours and its SHA-256 fingerprint is ${certificate.fingerprint}, pass that to --trust-fingerprint.`,
    );
  }
}

/**
 * Logs in and opens INBOX. A certificate that was pinned before is kept if the server still shows it and no authority
 * vouches for it. Returns the account as it worked, and its mailboxes.
 */
export async function tryAccount(
  typed: Account,
  stored: Account | undefined,
): Promise<{ account: Account; mailboxes: Mailbox[] }> {
  const password = typed.password && asProviderTakesIt(typed, typed.password);
  const account = { ...typed, password };
  const timeoutMs = Math.min(TRIAL_MS, readSettings().timeoutMs);
  const silence = `The connection to ${formatServer(account)} got no answer within ${timeoutMs / 1000} seconds`;
  const timeUp = (): Error =>
    new ConnectFailure('connection', silence, 'Check the port, the security and the network.');
  return Stage.run({ startedAt: performance.now(), timeoutMs, timeUp }, async (stage) => {
    try {
      return { account, mailboxes: await logInAndLook(stage, account) };
    } catch (error) {
      const bare = password && withoutGrouping(password);
      if (error instanceof ConnectFailure && error.kind === 'refused' && bare !== password)
        return tryAccount({ ...account, password: bare }, stored);
      if (!(error instanceof ConnectFailure) || error.step !== 'certificate' || account.fingerprint) throw error;
      const certificate = await peekCertificate(account, stage.signal);
      if (!certificate) throw error;
      const { fingerprint } = certificate;
      if (stored?.host === account.host && stored.fingerprint === fingerprint)
        return tryAccount({ ...account, fingerprint }, stored);
      throw new UnknownCertificate(error, certificate);
    }
  });
}

async function logInAndLook(stage: Stage, candidate: Account): Promise<Mailbox[]> {
  const account = new MailAccount({ ...candidate, hiddenMailboxes: undefined }, readSettings());
  try {
    for (const inbox of await foldersNamed(stage, account, 'INBOX')) await stage.open(inbox);
    return (await listAfresh(stage, account)).mailboxes;
  } catch (error) {
    const refusal = error instanceof CannotOpen ? error.refusal : error;
    if (!(refusal instanceof Refusal)) throw error;
    throw new ConnectFailure(
      'login',
      `The login worked, but the server would not open INBOX: "${refusal.serverText}"`,
      'Check that IMAP is switched on for this account.',
    );
  } finally {
    await account.close();
  }
}
