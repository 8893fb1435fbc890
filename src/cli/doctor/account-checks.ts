import { lookup } from 'node:dns/promises';
import { type Account, setupCommand } from '../../accounts/account.ts';
import type { AccountStore } from '../../accounts/keyring/account-store.ts';
import { formatServer } from '../../accounts/server-address.ts';
import { listMailboxes } from '../../imap/commands/list.ts';
import { searchUids } from '../../imap/commands/search.ts';
import { explainFailure } from '../../imap/connection/connect-failures.ts';
import { Logins } from '../../imap/connection/logins.ts';
import { ConnectFailure, type Step } from '../../imap/failures.ts';
import { SessionPool } from '../../imap/pool.ts';
import type { Folder } from '../../mailstore/folder.ts';
import { AccountView } from '../../mailstore/mail-account.ts';
import { inUsualOrder, mailboxesNamed } from '../../mailstore/mailboxes/names.ts';
import { readBodies } from '../../mailstore/messages/bodies.ts';
import { UserError } from '../../support/errors.ts';
import type { Settings } from '../../support/settings.ts';
import { deadline, unlessAborted } from '../../support/time.ts';
import type { Finding, Report } from './report.ts';

/** Goes the way that a tool call goes, a step at a time, and stops at the first that fails. */
export async function checkAccount(
  account: Account,
  store: AccountStore,
  settings: Settings,
  report: Report,
): Promise<void> {
  const { signal, end } = deadline(
    settings.timeoutMs,
    () =>
      new UserError(
        `No answer came within ${settings.timeoutMs / 1000} seconds. Check the port, the security and the network.`,
      ),
  );
  const details = new Map<Step, string>([
    ['connection', formatServer(account)],
    [
      'certificate',
      account.security === 'none'
        ? 'none, on loopback'
        : `${account.security}, ${account.fingerprint ? 'pinned' : 'verified'}`,
    ],
    ['login', account.oauth ? 'OAuth' : 'password'],
  ]);
  const stepName = (step: Step): string => (step === 'certificate' ? 'TLS certificate' : step);
  const onPassed = (step: Step): void => {
    if (details.has(step)) report.add(stepName(step), true, { detail: details.get(step) });
    details.delete(step);
  };
  const view = new AccountView(new SessionPool(new Logins(account, store, onPassed), settings));
  try {
    if (!(await report.run('name lookup', () => unlessAborted(signal, lookUp(account))))) return;
    await view.pool.use(async () => {}, signal);
    if (!(await report.run('listing', () => checkListing(view, signal)))) return;
    const mailboxes = inUsualOrder((await view.list(signal, true)).mailboxes.filter(({ selectable }) => selectable));
    const mailbox = mailboxes.find(({ counts }) => counts?.messages !== 0) ?? mailboxes[0];
    const inMailbox = (check: (folder: Folder) => Promise<Finding>) => async (): Promise<Finding> =>
      mailbox ? view.open(mailbox, { signal }, check) : { detail: 'every mailbox is hidden' };
    if (await report.run('search', inMailbox(checkSearch))) await report.run('reading', inMailbox(checkReading));
  } catch (error) {
    const [unpassed] = details.keys();
    const step =
      error instanceof ConnectFailure ? error.step : account.oauth && unpassed && !signal.aborted ? 'login' : unpassed;
    report.fail(step ? stepName(step) : 'listing', error);
  } finally {
    await view.pool.close();
    end();
  }
}

async function lookUp(account: Account): Promise<Finding> {
  await lookup(account.host).catch((error) => {
    throw explainFailure(account, error, { redact: String, farewell: undefined, isLoggingIn: false });
  });
  return { detail: account.host };
}

async function checkListing({ pool, account }: AccountView, signal: AbortSignal): Promise<Finding> {
  const mailboxes = await pool.use((session) => listMailboxes(session), signal);
  const gone = (account.hiddenMailboxes ?? []).filter((name) => !mailboxesNamed(mailboxes, name).length);
  const warning = `${gone.length} hidden mailbox(es) no longer exist. One that was renamed is not hidden any more: run ${setupCommand(account.name)}.`;
  return { detail: `${mailboxes.length} mailboxes`, fix: gone.length ? warning : undefined };
}

async function checkSearch(folder: Folder): Promise<Finding> {
  const before = folder.exists;
  const { length } = await searchUids(folder.session, []);
  // Mail may come or go during the search.
  if (length >= Math.min(before, folder.exists) && length <= Math.max(before, folder.exists))
    return { detail: `finds all ${length} messages` };
  throw new UserError(
    `A search for all mail finds ${length} messages, but the mailbox has ${folder.exists}. Do not rely on searches on this server, and tell its provider.`,
  );
}

async function checkReading(folder: Folder): Promise<Finding> {
  const { heads } = await folder.headsAt(Math.max(1, folder.exists), folder.exists);
  const [read] = await readBodies(folder, heads, 'auto');
  return {
    detail: read ? `the newest message has ${read.body.text.length} characters` : 'there is no message to read',
  };
}
