import { setFlagsFromString } from 'node:v8';
import { AccountSource } from '../accounts/source.ts';
import { serve } from '../mcp/server.ts';
import { Toolbox } from '../mcp/toolbox.ts';
import { messageOf } from '../support/errors.ts';
import { readSettings } from '../support/settings.ts';
import { within } from '../support/time.ts';
import { type Command, parseFlags } from './command.ts';

/** After stdin closes, what is under way gets this long. Clients send a signal after two seconds. */
const LAST_ANSWERS_MS = 1_500;
const LOGOUTS_MS = 300;

export const command: Command = {
  help: `Usage: email-mcp mcp

Runs the MCP server on stdio. An MCP client starts it; \`email-mcp install CLIENT\` sets that up.

  EMAIL_MCP_IDLE_SECONDS      How long a session waits for another call (30)
  EMAIL_MCP_TIMEOUT_SECONDS   The deadline of one call (45)
  EMAIL_MCP_DOWNLOAD_DIR      Turns save_attachment on, and is where it writes
  EMAIL_MCP_DRAFTS_DIR        Turns draft_message on, and is where it writes
  EMAIL_MCP_RESULT_BYTES      The most text in one result, from 4000 to 24000
  EMAIL_MCP_PIPELINING=off    Sends one IMAP command at a time
  EMAIL_MCP_DEBUG=1           Logs IMAP commands and timings to stderr

Without a keyring, give one account in EMAIL_MCP_HOST, EMAIL_MCP_USERNAME and
EMAIL_MCP_PASSWORD_FILE (or EMAIL_MCP_PASSWORD), with EMAIL_MCP_PORT and EMAIL_MCP_SECURITY if needed.`,

  async run(argv) {
    parseFlags(argv, {});
    const [settings, source] = [readSettings(), new AccountSource()];
    // V8 would let the heap grow fourfold between collections, and this process stays for days.
    setFlagsFromString('--heap-growing-percent=50');
    // stdout is the protocol's, whatever a library logs.
    console.log = console.info = console.debug = console.error;
    const loading = source.entries().then(
      (entries) => entries.flatMap((entry) => ('error' in entry ? entry.error.message : [])),
      (error) => [messageOf(error)],
    );
    const reported = loading.then((problems) => {
      for (const problem of problems) console.error(problem);
    });
    if (process.stdin.isTTY) {
      await reported;
      if (!source.everLoaded) return 1;
      console.error('Waiting for an MCP client on stdin. `email-mcp install CLIENT` connects one; Ctrl-C stops this.');
    }

    const ended = new Promise<void>((resolve) => {
      process.stdin.once('end', resolve).once('close', resolve);
      process.stdout.once('error', () => resolve());
    });
    const signalled = new Promise<void>((resolve) => process.once('SIGTERM', resolve).once('SIGHUP', resolve));
    const toolbox = new Toolbox(source, settings);
    const stop = await serve(toolbox);
    await Promise.race([
      signalled,
      ended.then(() => within(LAST_ANSWERS_MS, Promise.all([reported, toolbox.settled()]))),
    ]);
    // Lets the last answers be written before the transport closes.
    await new Promise(setImmediate);
    await stop();
    await within(LOGOUTS_MS, toolbox.close());
    return source.everLoaded ? 0 : 1;
  },
};
