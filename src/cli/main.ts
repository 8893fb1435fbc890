#!/usr/bin/env node
import { messageOf, UsageError, UserError } from '../support/errors.ts';
import { printable, quoted } from '../support/text.ts';
import { VERSION } from '../support/version.ts';
import type { Command } from './command.ts';

const COMMANDS = new Map<string, () => Promise<{ command: Command }>>([
  ['setup', () => import('./setup/setup.ts')],
  ['mcp', () => import('./mcp.ts')],
  ['doctor', () => import('./doctor/doctor.ts')],
  ['accounts', () => import('./accounts.ts')],
  ['remove', () => import('./remove.ts')],
  ['install', () => import('./install/install.ts')],
  ['uninstall', () => import('./install/uninstall.ts')],
  ['call', () => import('./call.ts')],
  ['drafts', () => import('./drafts.ts')],
  ['send', () => import('./send/send.ts')],
]);

const HELP = `email-mcp lets an AI assistant read your mail over IMAP. It cannot change or send any.

Usage: email-mcp COMMAND [--help]

  setup              Store an account in the OS keyring
  install CLIENT     Add the server to an MCP client's config
  uninstall CLIENT   Take it out again
  mcp                Run the MCP server on stdio (clients do this)
  call TOOL          Run one tool, and see what the assistant sees
  doctor             Check each step from the keyring to each client's entry
  accounts           List the stored accounts
  remove NAME        Forget an account
  drafts             List the drafts that the assistant has written
  send [DRAFT]       Read a draft, and send it yourself

  --help, --version`;

const EXIT = { done: 0, failed: 1, usage: 2, interrupted: 130 };

function show(text: string): number {
  console.log(text);
  return EXIT.done;
}

async function main([name, ...argv]: string[]): Promise<number> {
  if (name === undefined) {
    console.error(HELP);
    return EXIT.usage;
  }
  if (name === 'help' && argv[0]) return main([argv[0], '--help']);
  if (/^(--help|-h|help)$/.test(name)) return show(HELP);
  if (/^(--version|-v)$/.test(name)) return show(VERSION);
  const load = COMMANDS.get(name);
  if (!load)
    throw new UsageError(`${quoted(name)} is not a command. The commands are: ${[...COMMANDS.keys()].join(', ')}.`);
  if (argv.includes('--version')) return show(VERSION);
  const { command } = await load();
  if (!argv.includes('--help') && !argv.includes('-h')) return command.run(argv);
  return show(typeof command.help === 'string' ? command.help : command.help(argv));
}

function report(error: unknown): number {
  if (error instanceof Error && error.name === 'ExitPromptError') return EXIT.interrupted;
  console.error(
    error instanceof UserError
      ? error.message
      : `email-mcp failed unexpectedly (${printable(messageOf(error))}). Please report this as a bug.`,
  );
  return error instanceof UsageError ? EXIT.usage : EXIT.failed;
}

// It would turn off the check of certificates, also where tokens are sent.
delete process.env.NODE_TLS_REJECT_UNAUTHORIZED;
process.on('SIGINT', () => process.exit(EXIT.interrupted));
// A reader that has gone, as after `| head`, is no failure.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

const status = await main(process.argv.slice(2)).catch(report);
// Exits at once, whatever timer or socket is left, but not before piped output is written.
process.stderr.write('', () => process.stdout.write('', () => process.exit(status)));
