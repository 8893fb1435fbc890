import { chooseEntry } from '../accounts/source.ts';
import { UserError } from '../support/errors.ts';
import { quoted } from '../support/text.ts';
import { type Command, parseFlags } from './command.ts';
import { storeToChange } from './stored-accounts.ts';

export const command: Command = {
  help: 'Usage: email-mcp remove NAME\n\nRemoves an account from the keyring, by its name or its address. Its mail is not touched. `email-mcp accounts` lists the names.',

  async run(argv) {
    const [written = ''] = parseFlags(argv, {}, ["The account's name"]).positionals;
    const store = storeToChange();
    const entries = await store.readAll();
    if (!entries.length) throw new UserError(`There is no account ${quoted(written)}. None is stored.`);
    const entry = chooseEntry(entries, written);
    await store.remove(entry.name);
    const stillValid = 'account' in entry && entry.account.oauth ? 'sign-in' : 'password';
    console.log(
      `Removed the account ${quoted(entry.name)}. Its ${stillValid} stays valid until you withdraw it at the provider.`,
    );
    return 0;
  },
};
