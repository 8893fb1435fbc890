import { type ParseArgsConfig, parseArgs } from 'node:util';
import { codeOf, messageOf, UsageError } from '../support/errors.ts';
import { printable } from '../support/text.ts';

export interface Command {
  help: string | ((argv: string[]) => string);
  /** Returns the exit status. */
  run(argv: string[]): Promise<number>;
}

type Options = NonNullable<ParseArgsConfig['options']>;
type Parsed<O extends Options> = ReturnType<typeof parseArgs<{ options: O; allowPositionals: true }>>;

/** Reads flags and as many plain arguments as `operands` names. A stray one is not echoed: it may be a password. */
export function parseFlags<O extends Options>(argv: string[], options: O, operands: string[] = []): Parsed<O> {
  let parsed: Parsed<O>;
  try {
    parsed = parseArgs({ args: argv, options, allowPositionals: true });
  } catch (error) {
    const flag = printable(/'(--[\w-]+|-\w)/.exec(messageOf(error))?.[1] ?? 'A flag', 40);
    if (/^(--password|-p)$/.test(flag))
      throw new UsageError(
        'No flag takes a password, since other programs can read flags. Pipe it in with --password-stdin.',
      );
    if (codeOf(error) === 'ERR_PARSE_ARGS_UNKNOWN_OPTION')
      throw new UsageError(`${flag} is not a flag of this command. --help lists them.`);
    throw new UsageError(
      `${flag} ${/does not take/.test(messageOf(error)) ? 'takes no' : 'needs a'} value. --help shows how.`,
    );
  }
  const missing = operands[parsed.positionals.length];
  if (missing) throw new UsageError(`${missing} is missing. --help shows how.`);
  if (parsed.positionals.length > operands.length)
    throw new UsageError('There are more arguments than this command takes. --help shows how.');
  return parsed;
}
