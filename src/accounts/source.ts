import { UserError } from '../support/errors.ts';
import { KEYRING_BACKOFF_MS, KEYRING_RECHECK_MS } from '../support/limits.ts';
import { printable, quoted } from '../support/text.ts';
import { within } from '../support/time.ts';
import { type Account, type AccountEntry, DEFAULT_ACCOUNT, NOT_CONFIGURED } from './account.ts';
import { environmentAccount, usesEnvironment } from './environment.ts';
import { AccountStore } from './keyring/account-store.ts';
import { unansweredError } from './keyring/keyring.ts';

/** The accounts as they are now: the environment's, or else the keyring's, read afresh so that changes are noticed. */
export class AccountSource {
  readonly store = new AccountStore();
  everLoaded = false;
  private known: AccountEntry[] = [];
  private reading: Promise<AccountEntry[]> | undefined;
  private quietUntil = 0;

  /** Never empty: no account is an error. */
  async entries(waitMs?: number): Promise<AccountEntry[]> {
    const entries = usesEnvironment()
      ? [{ name: DEFAULT_ACCOUNT, account: environmentAccount() }]
      : await this.stored(waitMs);
    if (!entries.length) throw new UserError(NOT_CONFIGURED);
    this.everLoaded ||= entries.some((entry) => 'account' in entry);
    return entries;
  }

  private async stored(waitMs = Number.POSITIVE_INFINITY): Promise<AccountEntry[]> {
    const hasAccounts = this.known.some((entry) => 'account' in entry);
    if (hasAccounts && Date.now() < this.quietUntil) return this.known;
    this.reading ??= this.read();
    const entries = within(hasAccounts ? Math.min(waitMs, KEYRING_RECHECK_MS) : waitMs, this.reading);
    // A keyring that locks with the screen does not take away accounts that were already loaded.
    if (hasAccounts) return (await entries.catch(() => undefined)) ?? this.known;
    return (await entries) ?? Promise.reject(unansweredError());
  }

  private async read(): Promise<AccountEntry[]> {
    try {
      this.known = await this.store.readAll();
      this.quietUntil = 0;
      return this.known;
    } catch (error) {
      this.quietUntil = Date.now() + KEYRING_BACKOFF_MS;
      throw error;
    } finally {
      this.reading = undefined;
    }
  }
}

/** The entry of that name; with no name, `default` or the only one. */
export function chooseEntry(entries: AccountEntry[], name: string | undefined): AccountEntry {
  const wanted = name?.trim().normalize('NFC') ?? DEFAULT_ACCOUNT;
  const alike = entries.filter((entry) =>
    [entry.name, 'account' in entry ? entry.account.username : ''].some(
      (text) => text.toLowerCase() === wanted.toLowerCase(),
    ),
  );
  const candidates = name === undefined && entries.length === 1 ? entries : alike;
  const entry = entries.find((other) => other.name === wanted) ?? (candidates.length === 1 ? candidates[0] : undefined);
  if (entry) return entry;
  const problem =
    name === undefined ? 'There are several accounts and none is "default"' : `There is no account ${quoted(name)}`;
  throw new UserError(`${problem}. Name one of: ${entries.map((other) => printable(other.name)).join(', ')}.`);
}

export function accountOf(entry: AccountEntry): Account {
  if ('error' in entry) throw entry.error;
  return entry.account;
}
