import { usesEnvironment } from '../../accounts/environment.ts';
import { AccountStore } from '../../accounts/keyring/account-store.ts';
import { UserError } from '../../support/errors.ts';
import { readSettings, usualDraftsDir } from '../../support/settings.ts';
import { printable } from '../../support/text.ts';
import { type Command, parseFlags } from '../command.ts';
import { CLIENT_NAMES, type Client, clientNamed } from './clients.ts';
import { changeEntry, entryFor, isSwitchedOff, readEntry, shownPath, snippetFor, variablesOf } from './config-file.ts';
import { namesVersion } from './lasting-path.ts';
import { ACCOUNT_VARIABLES, currentLaunch, type Launch, PASSWORD_VARIABLES } from './launch.ts';
import { untilQuit } from './quit-first.ts';

export const command: Command = {
  help: `Usage: email-mcp install CLIENT [--print] [--drafts]

Adds the server to an MCP client's config, and keeps the rest of the file as it is. No secret is written.

  CLIENT     One of: ${CLIENT_NAMES}
  --print    Show what would be added, and change nothing
  --drafts   Let the assistant write drafts, which only you can send with \`email-mcp send\``,

  async run(argv) {
    const { values, positionals } = parseFlags(argv, { print: { type: 'boolean' }, drafts: { type: 'boolean' } }, [
      `The client (${CLIENT_NAMES})`,
    ]);
    const [client, launch] = [clientNamed(positionals[0] ?? ''), currentLaunch()];
    const draftsDir = values.drafts && (readSettings().draftsDir ?? usualDraftsDir());
    if (draftsDir) launch.env = { ...launch.env, EMAIL_MCP_DRAFTS_DIR: draftsDir };
    if (usesEnvironment() && process.env.EMAIL_MCP_PASSWORD) {
      console.error(
        'EMAIL_MCP_PASSWORD is not written to a config. Put the password in a file, set EMAIL_MCP_PASSWORD_FILE instead, and run this again.',
      );
    }
    if (values.print) {
      console.error(`For ${shownPath(client)}:`);
      console.log(snippetFor(client, launch));
      return 0;
    }
    await untilQuit(client);
    const isChanged = await installInto(client, launch);
    const variables = variablesOf(client, readEntry(client));
    if (variables.EMAIL_MCP_HOST && !PASSWORD_VARIABLES.some((name) => variables[name]))
      console.log('The entry has no password, and cannot log in until it has.');
    else if (isChanged) console.log(`Restart ${client.title} to use it.`);
    if (draftsDir)
      console.log(`Drafts are written to ${printable(draftsDir, 1_000)}. \`email-mcp send\` shows and sends them.`);
    return 0;
  },
};

/** Says what it did, and returns whether the config changed. If that cannot be done safely, it prints the snippet. */
export async function installInto(client: Client, launch: Launch): Promise<boolean> {
  try {
    const earlier = readEntry(client);
    const { dropped, remark } = await outdatedAccount(variablesOf(client, earlier), launch);
    const isChanged = changeEntry(client, (entry) => entryFor(client, launch, entry, dropped));
    const done = `${earlier ? 'Updated email-mcp in' : 'Added email-mcp to'} ${shownPath(client)}.`;
    console.log(isChanged ? done : `${client.title} already has email-mcp, in ${shownPath(client)}.`);
    if (remark) console.log(remark);
    const before = earlier ? client.shape.commandLine(earlier) : [];
    if (before[0] && before.at(-1) !== 'mcp')
      console.log(
        `The entry used to start another program: ${printable(before.slice(0, 3).join(' '))}. Check what is left of its settings.`,
      );
    if (isSwitchedOff(earlier)) console.log(`The entry is switched off. Switch it on in ${client.title}.`);
    if ([launch.command, ...launch.args].some(namesVersion))
      console.log(
        `The entry names this version of Node. After an upgrade, run \`email-mcp install ${client.name}\` again.`,
      );
    return isChanged;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    console.log(snippetFor(client, launch));
    throw new UserError(
      `${error.message}, so it was left as it is. Mend it and run this again, or add the snippet above yourself.`,
    );
  }
}

/** An account in the entry overrides the keyring, and with it the mailboxes that are hidden there. */
async function outdatedAccount(
  variables: Record<string, unknown>,
  { env = {} }: Launch,
): Promise<{ dropped?: string[]; remark?: string }> {
  if (!variables.EMAIL_MCP_HOST) return {};
  const everything = [...ACCOUNT_VARIABLES, ...PASSWORD_VARIABLES];
  if (usesEnvironment())
    return {
      dropped: (env.EMAIL_MCP_PASSWORD_FILE ? everything : ACCOUNT_VARIABLES).filter(
        (name) => !env[name] && name in variables,
      ),
    };
  const stored = await new AccountStore().readAll().catch(() => []);
  return stored.length
    ? { dropped: everything, remark: 'Removed the account in its EMAIL_MCP_ variables, so the keyring is used now.' }
    : { remark: 'It keeps the account in its EMAIL_MCP_ variables, since none was found in the keyring.' };
}
