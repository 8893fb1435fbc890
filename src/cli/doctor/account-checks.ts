import { lookup } from 'node:dns/promises';
import { type Account, setupCommand } from '../../accounts/account.ts';
import type { AccountStore } from '../../accounts/keyring/account-store.ts';
import { formatServer } from '../../accounts/server-address.ts';
import { explainFailure } from '../../imap/connection/connect-failures.ts';
import { ConnectFailure, type Step } from '../../imap/failures.ts';
import type { Folder } from '../../mailstore/folder.ts';
import { MailAccount } from '../../mailstore/mail-account.ts';
import { listAfresh } from '../../mailstore/mailboxes/listing.ts';
import { mailboxesNamed } from '../../mailstore/mailboxes/names.ts';
import { readBodies } from '../../mailstore/messages/bodies.ts';
import { SUMMARY } from '../../mailstore/messages/heads.ts';
import { scan } from '../../mailstore/messages/scan.ts';
import { unreadable } from '../../mailstore/messages/sections.ts';
import { searchUids } from '../../mailstore/quirks/message-limit.ts';
import { Stage } from '../../mailstore/stage.ts';
import { UserError } from '../../support/errors.ts';
import type { Settings } from '../../support/settings.ts';
import { unlessAborted } from '../../support/time.ts';
import type { Finding, Report } from './report.ts';

/** Goes the way that a tool call goes, a step at a time, and stops at the first that fails. */
export async function checkAccount(
  account: Account,
  store: AccountStore,
  settings: Settings,
  report: Report,
): Promise<void> {
  const { timeoutMs } = settings;
  const timeUp = (): Error =>
    new UserError(`No answer came within ${timeoutMs / 1000} seconds. Check the port, the security and the network.`);
  const trust = account.fingerprint ? 'pinned' : 'verified';
  const details = new Map<Step, string>([
    ['connection', formatServer(account)],
    ['certificate', account.security === 'none' ? 'none, on loopback' : `${account.security}, ${trust}`],
    ['login', account.oauth ? 'OAuth' : 'password'],
  ]);
  const stepName = (step: Step): string => (step === 'certificate' ? 'TLS certificate' : step);
  const onPassed = (step: Step): void => {
    if (details.has(step)) report.add(stepName(step), true, { detail: details.get(step) });
    details.delete(step);
  };
  const open = new MailAccount(account, settings, store, onPassed);
  await Stage.run({ startedAt: performance.now(), timeoutMs, timeUp }, async (stage) => {
    try {
      if (!(await report.run('name lookup', () => unlessAborted(stage.signal, lookUp(account))))) return;
      await stage.to(open);
      if (await report.run('listing', () => checkListing(stage, open))) await checkMail(stage, open, report);
    } catch (error) {
      let [step] = details.keys();
      // A token is renewed before the connection is made.
      if (step && account.oauth && !stage.signal.aborted) step = 'login';
      if (error instanceof ConnectFailure) step = error.step;
      report.fail(step ? stepName(step) : 'listing', error);
    }
  });
  await open.close();
}

async function checkMail(stage: Stage, account: MailAccount, report: Report): Promise<void> {
  const listing = await listAfresh(stage, account, true);
  const mailboxes = listing.mailboxes.filter(({ selectable }) => selectable);
  const mailbox = mailboxes.find(({ counts }) => counts?.messages !== 0) ?? mailboxes[0];
  const inMailbox = (check: typeof checkSearch) => async (): Promise<Finding> =>
    mailbox ? check(stage, listing.folderOf(mailbox)) : { detail: 'every mailbox is hidden' };
  if (await report.run('search', inMailbox(checkSearch))) await report.run('reading', inMailbox(checkReading));
}

async function lookUp(account: Account): Promise<Finding> {
  await lookup(account.host).catch((error) => {
    throw explainFailure(account, error, { redact: String, farewell: undefined, isLoggingIn: false });
  });
  return { detail: account.host };
}

async function checkListing(stage: Stage, open: MailAccount): Promise<Finding> {
  const [account, { everyMailbox: mailboxes }] = [open.stored, await listAfresh(stage, open)];
  const gone = (account.hiddenMailboxes ?? []).filter((name) => !mailboxesNamed(mailboxes, name).length);
  const warning = `${gone.length} hidden mailbox(es) no longer exist. One that was renamed is not hidden any more: run ${setupCommand(account.name)}.`;
  return { detail: `${mailboxes.length} mailboxes`, fix: gone.length ? warning : undefined };
}

async function checkSearch(stage: Stage, folder: Folder): Promise<Finding> {
  const { length } = await searchUids(await stage.into(folder), []);
  const before = folder.exists;
  await stage.reopen(folder);
  // Mail may come or go during the search.
  if (length >= Math.min(before, folder.exists) && length <= Math.max(before, folder.exists))
    return { detail: `finds all ${length} messages` };
  throw new UserError(
    `A search for all mail finds ${length} messages, but the mailbox has ${folder.exists}. Do not rely on searches on this server, and tell its provider.`,
  );
}

async function checkReading(stage: Stage, folder: Folder): Promise<Finding> {
  const { heads } = await scan(stage, folder, SUMMARY, 1);
  const [read] = await readBodies(stage, heads, 'auto');
  if (heads.length && !read) throw unreadable();
  return {
    detail: read ? `the newest message has ${read.body.text.length} characters` : 'there is no message to read',
  };
}
