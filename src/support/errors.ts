/** An expected failure. Its message names the cause and the fix, and is shown as it is. */
export class UserError extends Error {}

/** A command line that cannot be run as written. */
export class UsageError extends UserError {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}
