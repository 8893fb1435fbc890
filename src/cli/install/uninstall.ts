import { messageOf, UserError } from '../../support/errors.ts';
import { type Command, parseFlags } from '../command.ts';
import { CLIENT_NAMES, clientNamed } from './clients.ts';
import { changeEntry, readEntry, shownPath } from './config-file.ts';
import { untilQuit } from './quit-first.ts';

export const command: Command = {
  help: `Usage: email-mcp uninstall CLIENT

Takes the server out of an MCP client's config, and keeps the rest of the file as it is. Stored accounts stay.

  CLIENT    One of: ${CLIENT_NAMES}`,

  async run(argv) {
    const client = clientNamed(parseFlags(argv, {}, [`The client (${CLIENT_NAMES})`]).positionals[0] ?? '');
    try {
      if (!readEntry(client)) {
        console.log(`${client.title} has no email-mcp in ${shownPath(client)}.`);
        return 0;
      }
      await untilQuit(client);
      changeEntry(client, () => undefined);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      throw new UserError(`${messageOf(error)}, so it was left as it is. Remove the entry email-mcp yourself.`);
    }
    console.log(
      `Removed email-mcp from ${shownPath(client)}. Restart ${client.title}. Stored accounts stay until \`email-mcp remove\`.`,
    );
    return 0;
  },
};
