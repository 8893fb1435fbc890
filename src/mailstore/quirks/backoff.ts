// Exchange refuses commands, and at times hangs up, with a "Suggested Backoff Time". The account is left alone for that
// long: a call waits if its deadline allows, and otherwise names the wait at once.
import { formatDate } from '../../content/text/dates.ts';
import type { Setback } from '../../imap/pool.ts';
import { UserError } from '../../support/errors.ts';

/** The server's clock and ours do not start the wait at the same moment. */
const MARGIN_MS = 100;
/** A longer wait is taken for a mistake, so that it cannot shut the account out until a restart. */
const LONGEST_MS = 3_600_000;

export function backoffIn({ message }: UserError): Setback | undefined {
  const [, amount, unit = 'm'] = /back-?off time\W{0,3}(\d+) *([sm])?/i.exec(message) ?? [];
  if (!amount) return undefined;
  const retryAt = Date.now() + Math.min(LONGEST_MS, Number(amount) * (/s/i.test(unit) ? 1_000 : 1));
  const explain = (): UserError => {
    const seconds = Math.max(1, Math.ceil((retryAt - Date.now()) / 1_000));
    const wait = seconds > 90 ? `${Math.ceil(seconds / 60)} minutes` : `${seconds} seconds`;
    return new UserError(
      `The mail server is throttling this account, and asks for a wait of ${wait}. Try again after ${formatDate(new Date(retryAt + 999))}.`,
    );
  };
  return { retryAt: retryAt + MARGIN_MS, needsNewLogin: false, explain };
}
