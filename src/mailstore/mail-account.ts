import type { Account } from '../accounts/account.ts';
import type { AccountStore } from '../accounts/keyring/account-store.ts';
import type { Login } from '../imap/connection/connect.ts';
import { Logins } from '../imap/connection/logins.ts';
import { type Remedies, SessionPool } from '../imap/pool.ts';
import type { Server } from '../imap/server.ts';
import type { Settings } from '../support/settings.ts';
import { backoffIn } from './quirks/backoff.ts';
import { breaksOnPipelining } from './quirks/broken-pipelining.ts';
import { showAllMail } from './quirks/message-limit.ts';
import { notConnectedIn } from './quirks/not-connected.ts';

const REMEDIES: Remedies = {
  afterLogin: showAllMail,
  breaksOnPipelining,
  setbackOf: (error) => backoffIn(error) ?? notConnectedIn(error),
};

/** An account between calls: its sessions. What is learnt about its server is kept under this object, in memory. */
export class MailAccount {
  readonly pool: SessionPool;
  /** Where the ids that were given out are from, so that one alone is found at once. */
  readonly mailboxesByCheck = new Map<string, string>();

  constructor(stored: Account, settings: Settings, store?: AccountStore, onPassed?: Login['onPassed']) {
    this.pool = new SessionPool(new Logins(stored, store, onPassed), settings, REMEDIES);
  }

  get stored(): Account {
    return this.pool.logins.account;
  }

  /** For a renewed token. Any other change makes it another account. */
  set stored(account: Account) {
    this.pool.logins.account = account;
  }

  get name(): string {
    return this.stored.name;
  }

  get isLoginRefused(): boolean {
    return this.pool.logins.isRefused;
  }

  /** It is known from the first answer on. */
  get server(): Server {
    return this.pool.logins.server;
  }

  /** Whether this is the user's own address, as far as the login tells. */
  isOwnAddress(address: string): boolean {
    const [own, other] = [this.stored.username.toLowerCase(), address.toLowerCase()];
    return own.includes('@') ? other === own : /^(icloud|me|mac)\.com$/.test(other.replace(`${own}@`, ''));
  }

  close(): Promise<void> {
    return this.pool.close();
  }
}
