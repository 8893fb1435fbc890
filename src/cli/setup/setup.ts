import { type Account, type AccountEntry, DEFAULT_ACCOUNT } from '../../accounts/account.ts';
import { type AccountStore, NewerFormatError, UnreadableAccount } from '../../accounts/keyring/account-store.ts';
import { formatServer } from '../../accounts/server-address.ts';
import { UsageError, UserError } from '../../support/errors.ts';
import { printable, quoted } from '../../support/text.ts';
import type { Command } from '../command.ts';
import { CLIENT_NAMES, clientsFound, USUAL } from '../install/clients.ts';
import { clientsThatSet, snippetFor } from '../install/config-file.ts';
import { installInto } from '../install/install.ts';
import { currentLaunch } from '../install/launch.ts';
import { storeToChange } from '../stored-accounts.ts';
import { readSetupFlags, type SetupFlags } from './flags.ts';
import { accountFromFlags, loginFromFlags } from './unattended.ts';

export const command: Command = {
  help: `Usage: email-mcp setup [--account NAME]
       email-mcp setup [--host HOST] --username USER --password-stdin
       email-mcp setup --oauth microsoft|google --username USER --client-id ID

Logs in to prove that an account works, then stores it in the OS keyring. With no flags, it asks,
and adds a new address beside the others. Without prompts, it replaces the account of that name.

  --account NAME               Which account to add or change (default)
  --host HOST[:PORT]           The IMAP server, unless the username is at a known provider
  --port PORT                  993, or 143 without tls
  --security tls|starttls|none tls, or starttls on ports 143 and 1143; none is for localhost only
  --smtp-host HOST[:PORT]      Where \`send\` submits; also --smtp-port and --smtp-security. Else send finds it
  --username USER
  --password-stdin             Read the password from stdin. No flag takes one
  --trust-fingerprint SHA256   Pin a certificate that no authority signed
  --hide-mailbox NAME          Keep it, and those below it, from the assistant (repeatable)
  --oauth microsoft|google     Sign in with a browser instead of a password
  --client-id ID               Your own OAuth client id
  --client-secret-stdin        Read its secret from stdin (Google)
  --tenant ID                  Your Microsoft tenant (common; consumers for a personal account)
  --oauth-flow loopback|device A browser on this computer, or a code (without prompts, Microsoft's default)
  --oauth-issuer URL           Another sign-in service than the provider's own`,

  async run(argv) {
    const flags = readSetupFlags(argv);
    if (flags.stdin !== undefined || (flags.oauth?.clientId && flags.username)) await runUnattended(flags);
    else await runWizard(flags);
    return 0;
  },
};

async function runUnattended(flags: SetupFlags): Promise<void> {
  const [login, store] = [await loginFromFlags(flags), storeToChange()];
  const entries = await store.readAll();
  const name = storedName(entries, flags.name ?? DEFAULT_ACCOUNT);
  const stored = replaceable(entries.find((entry) => entry.name === name));
  const account = await accountFromFlags({ ...flags, ...login, name }, stored);
  console.log(await save(store, { ...account, smtp: flags.smtp }, stored));
  for (const warning of warningsAbout(account, entries)) console.log(warning);
  if (stored && !isSameLogin(stored, account)) console.log('To keep both, store each under its own --account NAME.');
  console.log(
    `\nTo connect a client, run \`email-mcp install CLIENT\`, or add this to its config:\n\n${snippetFor(USUAL, currentLaunch())}`,
  );
}

async function runWizard(flags: SetupFlags): Promise<void> {
  if (!process.stdin.isTTY || !process.stdout.isTTY)
    throw new UsageError('There is no terminal to ask in. Run setup in one, or give --username and --password-stdin.');
  const store = storeToChange();
  // Read before anything is asked, so that a missing keyring wastes no typing.
  const entries = await store.readAll();
  const given = flags.name && storedName(entries, flags.name);
  const named = replaceable(entries.find(({ name }) => name === given));
  const account = await new (await import('./wizard.ts')).Wizard({ ...flags, name: given }, entries, named).run();
  const replaced = entries.find(({ name }) => name === account.name);
  const summary = await save(
    store,
    { ...account, smtp: flags.smtp },
    replaced && 'account' in replaced ? replaced.account : undefined,
  );
  const others = entries.filter((entry) => entry !== replaced).map(({ name }) => quoted(name));
  const clients = await offerClients().catch((error) => {
    console.log(`\n${summary}`);
    throw error;
  });
  if (!clients.length) console.log(`\nThe config for any MCP client:\n\n${snippetFor(USUAL, currentLaunch())}`);
  const next = clients.length
    ? `restart ${clients.join(' and ')}, and ask it what is new in your mail`
    : `run \`email-mcp install CLIENT\`, with one of: ${CLIENT_NAMES}`;
  const also = others.length ? [`Also stored: ${others.join(', ')}.`] : [];
  console.log(['', summary, ...also, ...warningsAbout(account, entries), `Next: ${next}.`].join('\n'));
}

/** A name means the stored account that has it in any letter case. */
function storedName(entries: AccountEntry[], given: string): string {
  const names = entries.map(({ name }) => name);
  return names.includes(given) ? given : (names.find((name) => name.toLowerCase() === given.toLowerCase()) ?? given);
}

/** The other ways to this mail, which the person may believe to be hidden. */
function warningsAbout(account: Account, entries: AccountEntry[]): string[] {
  const hiddenIn = (one: Account): string => JSON.stringify(one.hiddenMailboxes?.toSorted() ?? []);
  const twins = entries.filter(
    (entry) =>
      'account' in entry &&
      entry.name !== account.name &&
      isSameLogin(entry.account, account) &&
      hiddenIn(entry.account) !== hiddenIn(account),
  );
  return [
    ...twins.map(
      ({ name }) =>
        `Warning: the account ${quoted(name)} is the same login. What only one of them hides can be read through the other.`,
    ),
    ...clientsThatSet('EMAIL_MCP_HOST').map(
      ({ name, title }) =>
        `Warning: ${title} has an account of its own in its config, and hides nothing. Run \`email-mcp install ${name}\`.`,
    ),
  ];
}

/** The account that is about to be changed. One from a newer version is not written over. */
function replaceable(entry: AccountEntry | undefined): Account | undefined {
  if (!entry || 'account' in entry) return entry?.account;
  if (entry.error instanceof NewerFormatError) throw entry.error;
  const state = entry.error instanceof UnreadableAccount ? 'cannot be read' : 'is damaged';
  console.error(`The stored account ${quoted(entry.name)} ${state}, and will be replaced.`);
  return undefined;
}

function isSameLogin(one: Account, other: Account): boolean {
  return one.username === other.username && formatServer(one) === formatServer(other);
}

/** Returns what is stored and hidden now, and what is no longer. */
async function save(store: AccountStore, account: Account, replaced: Account | undefined): Promise<string> {
  const hidden = account.hiddenMailboxes?.length ? account.hiddenMailboxes : undefined;
  await store.update(account.name, async () => ({
    ...account,
    smtp: account.smtp ?? (replaced && isSameLogin(replaced, account) ? replaced.smtp : undefined),
    hiddenMailboxes: hidden,
    savedAt: new Date().toISOString(),
  }));
  const loginOf = (one: Account): string => `${printable(one.username)} at ${formatServer(one)}`;
  const uncovered = replaced?.hiddenMailboxes?.filter((name) => !hidden?.includes(name)) ?? [];
  const lines = [
    `Stored the account ${quoted(account.name)} in the keyring: ${loginOf(account)}.`,
    replaced && `It replaces ${isSameLogin(replaced, account) ? 'the earlier settings' : loginOf(replaced)}.`,
    hidden ? `Hidden: ${hidden.map(quoted).join(', ')}.` : 'Nothing is hidden: the assistant can read every mailbox.',
    uncovered.length > 0 && `No longer hidden: ${uncovered.map(quoted).join(', ')}.`,
  ];
  return lines.filter(Boolean).join('\n');
}

/** The titles of those that have the server afterwards. */
async function offerClients(): Promise<string[]> {
  const { askToInstall } = await import('./questions.ts');
  const titles: string[] = [];
  for (const client of clientsFound()) {
    if (!(await askToInstall(client))) continue;
    try {
      await installInto(client, currentLaunch());
      titles.push(client.title);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      console.log(error.message);
    }
  }
  return titles;
}
