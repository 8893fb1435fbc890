import { UserError } from '../support/errors.ts';
import { KEYRING_BACKOFF_MS, KEYRING_RECHECK_MS } from '../support/limits.ts';
import { printable, quoted } from '../support/text.ts';
import { within } from '../support/time.ts';
import { type Account, type AccountEntry, DEFAULT_ACCOUNT, NOT_CONFIGURED } from './account.ts';
import { knownLogin } from './discovery/known-providers.ts';
import { environmentAccount, usesEnvironment } from './environment.ts';
import { AccountStore } from './keyring/account-store.ts';
import { unansweredError } from './keyring/failures.ts';
import { readRegister } from './keyring/register.ts';

/** Whether something about these accounts suggests that the keyring was changed by another program. */
type Doubt = (known: AccountEntry[]) => boolean;

/** The accounts as they are now: the environment's, or else the keyring's, read only when they may have changed. */
export class AccountSource {
  readonly store = new AccountStore();
  everLoaded = false;
  private known: AccountEntry[] = [];
  private revision: string | undefined;
  private reading: Promise<void> | undefined;
  private quietUntil = 0;

  /** Never empty: no account is an error. */
  async entries(waitMs = Number.POSITIVE_INFINITY, isInDoubt?: Doubt): Promise<AccountEntry[]> {
    const entries = usesEnvironment()
      ? [{ name: DEFAULT_ACCOUNT, account: environmentAccount() }]
      : await this.stored(waitMs, isInDoubt);
    if (!entries.length) throw new UserError(NOT_CONFIGURED);
    this.everLoaded ||= entries.some((entry) => 'account' in entry);
    return entries;
  }

  private async stored(waitMs: number, isInDoubt?: Doubt): Promise<AccountEntry[]> {
    const isStale = (): boolean => readRegister().revision !== this.revision;
    // The change may have hidden a mailbox, so what is in hand will not do.
    if (isStale() || !this.known.some((entry) => 'account' in entry)) {
      const reading = this.read().then(() => (isStale() ? this.read() : undefined));
      return (
        (await within(
          waitMs,
          reading.then(() => this.known),
        )) ?? Promise.reject(unansweredError())
      );
    }
    const hasTrouble = this.known.some((entry) => 'error' in entry) || isInDoubt?.(this.known);
    if ((hasTrouble || this.revision === undefined) && Date.now() >= this.quietUntil) {
      // A keyring that locks with the screen does not take away accounts that were already loaded.
      const isRead = await within(
        Math.min(waitMs, KEYRING_RECHECK_MS),
        this.read().then(() => true),
      ).catch(() => false);
      if (hasTrouble || !isRead) this.quietUntil = Date.now() + KEYRING_BACKOFF_MS;
    }
    return this.known;
  }

  private read(): Promise<void> {
    const readAll = async (): Promise<void> => {
      const { revision } = readRegister();
      this.known = await this.store.readAll(this.known.map(({ name }) => name));
      this.revision = revision;
    };
    this.reading ??= readAll().finally(() => {
      this.reading = undefined;
    });
    return this.reading;
  }
}

/** Those that a name, a username or an address means. */
export function entriesMeantBy(entries: AccountEntry[], written: string): AccountEntry[] {
  const text = written.trim().normalize('NFC');
  const exact = entries.filter(({ name }) => name === text);
  const isMeant = (entry: AccountEntry): boolean =>
    entry.name.toLowerCase() === text.toLowerCase() || ('account' in entry && hasAddress(entry.account, text));
  return exact.length ? exact : entries.filter(isMeant);
}

export function hasAddress({ username, host }: Account, address: string): boolean {
  const known = knownLogin(address);
  const usernames = [address, ...(known?.server.host === host ? [known.username] : [])];
  return usernames.some((one) => one.toLowerCase() === username.toLowerCase());
}

/** The entry of that name; with no name, `default` or the only one. */
export function chooseEntry(entries: AccountEntry[], name: string | undefined): AccountEntry {
  const [entry, ...others] =
    name === undefined && entries.length === 1 ? entries : entriesMeantBy(entries, name ?? DEFAULT_ACCOUNT);
  if (entry && !others.length) return entry;
  const names = (some: AccountEntry[]): string => some.map((one) => printable(one.name)).join(', ');
  if (name === undefined)
    throw new UserError(`There are several accounts and none is "default". Name one of: ${names(entries)}.`);
  if (entry) throw new UserError(`${quoted(name)} fits several accounts. Name one of: ${names([entry, ...others])}.`);
  throw new UserError(`There is no account ${quoted(name)}. The accounts are: ${names(entries)}.`);
}

export function accountOf(entry: AccountEntry): Account {
  if ('error' in entry) throw entry.error;
  return entry.account;
}
