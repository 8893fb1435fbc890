import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync } from 'node:fs';
import { usesEnvironment } from '../../accounts/environment.ts';
import { codeOf, UsageError, UserError } from '../../support/errors.ts';
import { printable, quoted } from '../../support/text.ts';
import { type Command, parseFlags } from '../command.ts';
import { CLIENTS, type Client } from './clients.ts';
import { UnusableConfig } from './config-format.ts';
import { currentLaunch } from './launch.ts';
import { replaceFile } from './replace-file.ts';

const NAMES = CLIENTS.map(({ name }) => name).join(', ');
const BYTE_ORDER_MARK = '\ufeff';

export const command: Command = {
  help: `Usage: email-mcp install CLIENT [--print]

Adds the server to an MCP client's config, and keeps the rest of the file as it is. No secret is written.

  CLIENT    One of: ${NAMES}
  --print   Show what would be added, and change nothing`,

  async run(argv) {
    const { values, positionals } = parseFlags(argv, { print: { type: 'boolean' } }, [`The client (${NAMES})`]);
    const [written = ''] = positionals;
    const client = CLIENTS.find(({ name }) => name === written.trim().toLowerCase());
    if (!client) throw new UsageError(`${quoted(written)} is not a client that install knows. Use one of: ${NAMES}.`);
    if (usesEnvironment() && process.env.EMAIL_MCP_PASSWORD) {
      console.error(
        'EMAIL_MCP_PASSWORD is not written to a config. Put the password in a file, set EMAIL_MCP_PASSWORD_FILE instead, and run this again.',
      );
    }
    if (values.print) console.error(`For ${printable(client.path(), 1_000)}:`);
    console.log(values.print ? client.format.snippet(currentLaunch()) : installInto(client));
    return 0;
  },
};

/** Returns what was done. A file that cannot be changed safely is left alone, and the snippet is printed instead. */
export function installInto({ title, path: pathOf, format }: Client): string {
  const [path, launch] = [pathOf(), currentLaunch()];
  const shown = printable(path, 1_000);
  try {
    const bytes = existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
    if (!isUtf8(bytes)) throw new UnusableConfig('cannot be parsed, since it is not saved as UTF-8');
    const text = bytes.toString();
    const mark = text.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : '';
    const edited = mark + format.edit(text.slice(mark.length), launch);
    if (edited === text) return `${title} already has email-mcp, in ${shown}.`;
    replaceFile(path, edited);
    return `Added email-mcp to ${shown}. Restart ${title} to use it.`;
  } catch (error) {
    console.log(format.snippet(launch));
    throw new UserError(
      `${shown} ${problemOf(error)}, so it was left as it is. Mend it and run this again, or add the snippet above yourself.`,
    );
  }
}

function problemOf(error: unknown): string {
  if (error instanceof UnusableConfig) return error.message;
  if (codeOf(error)) return `cannot be changed (${codeOf(error)})`;
  return 'cannot be parsed as a config whose servers are listed by name';
}
