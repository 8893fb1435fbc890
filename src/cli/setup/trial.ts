import type { Account } from '../../accounts/account.ts';
import { formatServer } from '../../accounts/server-address.ts';
import { listMailboxes, type Mailbox } from '../../imap/commands/list.ts';
import { openSession, peekCertificate } from '../../imap/connection/connect.ts';
import { type Certificate, ConnectFailure, Refusal } from '../../imap/failures.ts';
import { readSettings } from '../../support/settings.ts';
import { deadline, unlessAborted } from '../../support/time.ts';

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
  account: Account,
  stored: Account | undefined,
): Promise<{ account: Account; mailboxes: Mailbox[] }> {
  const ms = Math.min(TRIAL_MS, readSettings().timeoutMs);
  const silence = `The connection to ${formatServer(account)} got no answer within ${ms / 1000} seconds`;
  const { signal, end } = deadline(
    ms,
    () => new ConnectFailure('connection', silence, 'Check the port, the security and the network.'),
  );
  try {
    return { account, mailboxes: await logInAndLook(account, signal) };
  } catch (error) {
    if (!(error instanceof ConnectFailure) || error.step !== 'certificate' || account.fingerprint) throw error;
    const certificate = await peekCertificate(account, signal);
    if (!certificate) throw error;
    const { fingerprint } = certificate;
    if (stored?.host === account.host && stored.fingerprint === fingerprint)
      return tryAccount({ ...account, fingerprint }, stored);
    throw new UnknownCertificate(error, certificate);
  } finally {
    end();
  }
}

async function logInAndLook(account: Account, signal: AbortSignal): Promise<Mailbox[]> {
  const session = await openSession({ account, accessToken: account.oauth?.accessToken }, signal);
  try {
    await unlessAborted(signal, session.examine('INBOX'));
    return await unlessAborted(signal, listMailboxes(session));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw new ConnectFailure(
      'login',
      `The login worked, but the server would not open INBOX: "${error.serverText}"`,
      'Check that IMAP is switched on for this account.',
    );
  } finally {
    await session.logout();
  }
}
