import { type AccountEntry, NOT_CONFIGURED } from '../accounts/account.ts';
import { usesEnvironment } from '../accounts/environment.ts';
import { formatServer } from '../accounts/server-address.ts';
import { AccountSource } from '../accounts/source.ts';
import { printable } from '../support/text.ts';
import { type Command, parseFlags } from './command.ts';

export const command: Command = {
  help: 'Usage: email-mcp accounts\n\nLists the accounts, without their secrets.',

  async run(argv) {
    parseFlags(argv, {});
    const source = new AccountSource();
    const entries = usesEnvironment() ? await source.entries() : await source.store.readAll();
    if (!entries.length) console.error(NOT_CONFIGURED);
    const width = Math.max(...entries.map(({ name }) => name.length));
    for (const entry of entries)
      console.log(`${printable(entry.name).padEnd(width)}  ${printable(describe(entry), 2_000)}`);
    return 0;
  },
};

function describe(entry: AccountEntry): string {
  if ('error' in entry) return entry.error.message;
  const { username, security, oauth, fingerprint, smtp, hiddenMailboxes = [] } = entry.account;
  const facts = [
    security,
    oauth && 'OAuth',
    oauth?.canSend && 'may send',
    smtp && `SMTP ${formatServer(smtp)}`,
    fingerprint && 'pinned certificate',
    hiddenMailboxes.length > 0 && `hides ${hiddenMailboxes.join(', ')}`,
    usesEnvironment() && 'from the environment',
  ];
  return `${username} at ${formatServer(entry.account)} (${facts.filter(Boolean).join('; ')})`;
}
