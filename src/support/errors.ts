/** An expected failure. Its message names the cause and the fix, and is shown as it is. */
export class UserError extends Error {}

/** A command line that cannot be run as written. */
export class UsageError extends UserError {}

/** The deadline of a call, or of a stage of it, has come. */
export class TimeUp extends UserError {}

export function staleCursor(): UserError {
  return new UserError(
    'This cursor is from other arguments, or the mailbox has been rebuilt since. Send it with the same arguments as the call that gave it, or start again without a cursor.',
  );
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
