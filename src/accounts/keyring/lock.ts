import { homedir } from 'node:os';
import { join } from 'node:path';
import { codeOf, UserError } from '../../support/errors.ts';

/**
 * Runs one change to the stored accounts at a time, across processes. The lock is an empty folder in the home
 * directory, the one place that a terminal and a client's stripped environment agree on.
 */
export async function withAccountsLock<T>(change: () => Promise<T>): Promise<T> {
  const { default: lockfile } = await import('proper-lockfile');
  const path = join(homedir(), '.email-mcp');
  const options = { realpath: false, stale: 5_000, onCompromised: () => {} };
  const giveUpAt = Date.now() + 30_000;
  let release: (() => Promise<void>) | undefined;
  for (;;) {
    try {
      release = await lockfile.lock(path, options);
      break;
    } catch (error) {
      // A home that cannot be written is no reason to refuse the change.
      if (codeOf(error) !== 'ELOCKED') break;
      if (Date.now() > giveUpAt)
        throw new UserError('Another email-mcp process is changing the stored accounts. Try again.');
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  }
  try {
    return await change();
  } finally {
    await release?.().catch(() => {});
  }
}
