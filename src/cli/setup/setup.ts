import type { Account } from '../../accounts/account.ts';
import { type AccountStore, NewerFormatError } from '../../accounts/keyring/account-store.ts';
import { UsageError, UserError } from '../../support/errors.ts';
import { quoted } from '../../support/text.ts';
import type { Command } from '../command.ts';
import { clientsFound, MCP_SERVERS } from '../install/clients.ts';
import { installInto } from '../install/install.ts';
import { currentLaunch } from '../install/launch.ts';
import { storeToChange } from '../stored-accounts.ts';
import { readSetupFlags, type SetupFlags } from './flags.ts';
import { accountFromFlags } from './unattended.ts';

export const command: Command = {
  help: `Usage: email-mcp setup [--account NAME]
       email-mcp setup --host HOST --username USER --password-stdin
       email-mcp setup --oauth microsoft|google --username USER --client-id ID

Logs in to prove that an account works, then stores it in the OS keyring. With no flags, it asks.

  --account NAME               Which account to add or change (default)
  --host HOST[:PORT]           The IMAP server
  --port PORT                  993, or 143 without tls
  --security tls|starttls|none tls, or starttls on ports 143 and 1143; none is for localhost only
  --username USER
  --password-stdin             Read the password from stdin. No flag takes one
  --trust-fingerprint SHA256   Pin a certificate that no authority signed
  --hide-mailbox NAME          Keep it, and those below it, from the assistant (repeatable)
  --oauth microsoft|google     Sign in with a browser instead of a password
  --client-id ID               Your own OAuth client id
  --client-secret-stdin        Read its secret from stdin (Google)
  --tenant ID                  Your Microsoft tenant (common)
  --oauth-issuer URL           Another sign-in service than the provider's own`,

  async run(argv) {
    const flags = readSetupFlags(argv);
    const { server, username, oauth } = flags;
    const isUnattended = flags.stdin !== undefined || Boolean(oauth?.clientId && username);
    if (isUnattended && !(server && username && (!oauth || oauth.clientId))) {
      throw new UsageError(`Without prompts, setup needs ${oauth ? '--client-id' : '--host'} and --username.`);
    }
    if (!isUnattended && !(process.stdin.isTTY && process.stdout.isTTY)) {
      throw new UsageError(
        'There is no terminal to ask in. Run setup in one, or give --host, --username and --password-stdin.',
      );
    }
    const store = storeToChange();
    const stored = await storedAccount(store, flags);
    const account =
      isUnattended && server && username
        ? await accountFromFlags({ ...flags, server, username }, stored)
        : await new (await import('./wizard.ts')).Wizard(flags, stored).run();

    const hidden = account.hiddenMailboxes?.length ? account.hiddenMailboxes : undefined;
    await store.update(flags.name, async () => ({
      ...account,
      hiddenMailboxes: hidden,
      savedAt: new Date().toISOString(),
    }));
    console.log(
      `Stored the account ${quoted(flags.name)} in the keyring.${hidden ? ` Hidden: ${hidden.map(quoted).join(', ')}.` : ''}`,
    );
    const uncovered = stored?.hiddenMailboxes?.filter((name) => !hidden?.includes(name)) ?? [];
    if (uncovered.length) console.log(`No longer hidden: ${uncovered.map(quoted).join(', ')}.`);
    if (!isUnattended) await offerClients();
    console.log(
      `\nTo connect a client, run \`email-mcp install CLIENT\`, or add this to its config:\n\n${MCP_SERVERS.snippet(currentLaunch())}`,
    );
    return 0;
  },
};

/** Read before anything is asked, so that a missing keyring wastes no typing. */
async function storedAccount(store: AccountStore, { name }: SetupFlags): Promise<Account | undefined> {
  const entry = await store.readEntry(name);
  if (!entry || 'account' in entry) return entry?.account;
  if (entry.error instanceof NewerFormatError) throw entry.error;
  console.error(`The stored account ${quoted(name)} is damaged, and will be replaced.`);
  return undefined;
}

async function offerClients(): Promise<void> {
  const { askToInstall } = await import('./questions.ts');
  for (const client of clientsFound()) {
    if (!(await askToInstall(client.title))) continue;
    try {
      console.log(installInto(client));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      console.log(error.message);
    }
  }
}
