import { type Account, setupCommand } from '../../accounts/account.ts';
import type { AccountStore } from '../../accounts/keyring/account-store.ts';
import { REFUSED_LOGIN_PAUSE_MS } from '../../support/limits.ts';
import { unlessAborted } from '../../support/time.ts';
import { ConnectFailure } from '../failures.ts';
import { Server } from '../server.ts';
import type { Session } from '../session.ts';
import { type Login, openSession } from './connect.ts';

/** A token this close to its end could expire between the check and the login. */
export const TOKEN_MARGIN_MS = 30_000;

/** Opens one account's sessions: keeps its token fresh, and does not repeat a login that was refused. */
export class Logins {
  readonly server = new Server();
  private refusal: { failure: ConnectFailure; until: number } | undefined;
  private pauseMs = REFUSED_LOGIN_PAUSE_MS;

  constructor(
    public account: Account,
    /** Where a token is renewed. An account that is not stored yet has a fresh one. */
    private readonly store: AccountStore | undefined,
    private readonly onPassed?: Login['onPassed'],
  ) {}

  get isRefused(): boolean {
    return this.refusal !== undefined;
  }

  async open(signal: AbortSignal): Promise<Session> {
    if (this.refusal && Date.now() < this.refusal.until) {
      const minutes = Math.ceil((this.refusal.until - Date.now()) / 60_000);
      const pause = `So that the account is not locked, it is not tried again for ${minutes} min, unless the password changes or ${setupCommand(this.account.name)} is run.`;
      throw new ConnectFailure(
        'login',
        this.refusal.failure.problem,
        `${this.refusal.failure.fix} ${pause}`,
        'refused',
      );
    }
    try {
      const session = await this.logIn(signal);
      this.pauseMs = REFUSED_LOGIN_PAUSE_MS;
      this.forgetRefusal();
      return session;
    } catch (error) {
      if (isRefused(error)) {
        this.refusal = { failure: error, until: Date.now() + this.pauseMs };
        this.pauseMs *= 2;
      }
      throw error;
    }
  }

  /** Some servers word a connection limit as a refused login. One that came beside a working session was that. */
  forgetRefusal(): void {
    this.refusal = undefined;
  }

  private async logIn(signal: AbortSignal): Promise<Session> {
    const { account, server, store, onPassed } = this;
    const grant = account.oauth;
    const open = (accessToken?: string): Promise<Session> =>
      openSession({ account, server, accessToken, onPassed }, signal);
    if (!grant || !store) return open(grant?.accessToken);
    if (grant.expiresAt - TOKEN_MARGIN_MS > Date.now()) {
      try {
        return await open(grant.accessToken);
      } catch (error) {
        // A token can be withdrawn before its time.
        if (!isRefused(error)) throw error;
      }
    }
    const { renewAccessToken } = await import('../../accounts/oauth/renewal.ts');
    // The renewal outlives a cancelled call, since a rotated token that is not stored is lost.
    return open(await unlessAborted(signal, renewAccessToken(store, account.name, grant.accessToken)));
  }
}

function isRefused(error: unknown): error is ConnectFailure {
  return error instanceof ConnectFailure && error.kind === 'refused';
}
