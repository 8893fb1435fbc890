import { UserError } from '../support/errors.ts';
import { printable, quoted } from '../support/text.ts';
import { type Command, parseFlags } from './command.ts';
import { storeToChange } from './stored-accounts.ts';

export const command: Command = {
  help: 'Usage: email-mcp remove NAME\n\nRemoves an account from the keyring. Its mail is not touched. `email-mcp accounts` lists the names.',

  async run(argv) {
    const [written = ''] = parseFlags(argv, {}, ["The account's name"]).positionals;
    const [store, name] = [storeToChange(), written.trim().normalize('NFC')];
    const entries = await store.readAll();
    const entry = entries.find((one) => one.name === name);
    if (!entry) {
      const known = entries.length
        ? `The accounts are: ${entries.map((one) => printable(one.name)).join(', ')}`
        : 'None is stored';
      throw new UserError(`There is no account ${quoted(name)}. ${known}.`);
    }
    await store.remove(name);
    const stillValid = 'account' in entry && entry.account.oauth ? 'sign-in' : 'password';
    console.log(
      `Removed the account ${quoted(name)}. Its ${stillValid} stays valid until you withdraw it at the provider.`,
    );
    return 0;
  },
};
