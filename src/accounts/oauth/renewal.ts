import * as oauth from 'oauth4webapi';
import { UserError } from '../../support/errors.ts';
import { quoted } from '../../support/text.ts';
import { type Grant, NOT_CONFIGURED, setupCommand } from '../account.ts';
import type { AccountStore } from '../keyring/account-store.ts';
import { explainOAuthFailure, failureOf } from './failures.ts';
import { parties, requestOptions, scopeOf, toGrant } from './service.ts';

/**
 * Replaces a spent access token. A rotating refresh token works once, so this holds the lock from reading the stored
 * token to storing the next, and takes the work of another process that came first.
 */
export async function renewAccessToken(store: AccountStore, name: string, spent: string): Promise<string> {
  const { oauth: grant } = await store.update(name, async (stored) => {
    if (!stored?.oauth) throw new UserError(NOT_CONFIGURED);
    const isRenewed = stored.oauth.accessToken !== spent && stored.oauth.expiresAt > Date.now();
    return isRenewed ? stored : { ...stored, oauth: await refresh(stored.oauth, name) };
  });
  return grant?.accessToken ?? '';
}

/** Whether the person has allowed sending already, so that a token for it comes without a sign-in. */
export async function widenToSending(store: AccountStore, name: string): Promise<boolean> {
  const { oauth: grant } = await store.update(name, async (stored) => {
    if (!stored?.oauth) throw new UserError(NOT_CONFIGURED);
    try {
      return { ...stored, oauth: await exchange({ ...stored.oauth, canSend: true }) };
    } catch (error) {
      if (/^(passing|network)$/.test(failureOf(error).cause)) throw explainOAuthFailure(error);
      return stored;
    }
  });
  return grant?.canSend === true;
}

async function refresh(grant: Grant, name: string): Promise<Grant> {
  try {
    return await exchange(grant);
  } catch (error) {
    const { cause, detail } = failureOf(error);
    if (cause !== 'grant') throw explainOAuthFailure(error);
    throw new UserError(
      `The sign-in of the account ${quoted(name)} has expired or was revoked (${detail}). Run ${setupCommand(name)} to sign in again.`,
    );
  }
}

async function exchange(grant: Grant): Promise<Grant> {
  const service = { app: grant, server: { issuer: grant.issuer, token_endpoint: grant.tokenEndpoint } };
  const [server, client, auth] = parties(service);
  const options = {
    ...requestOptions(grant.tokenEndpoint),
    additionalParameters: grant.canSend ? { scope: scopeOf(grant) } : undefined,
  };
  const response = await oauth.refreshTokenGrantRequest(server, client, auth, grant.refreshToken, options);
  const tokens = await oauth.processRefreshTokenResponse(server, client, response);
  const isNarrower = tokens.scope !== undefined && !/SMTP\.Send/i.test(tokens.scope);
  return { ...toGrant(service, tokens, grant.refreshToken), ...(isNarrower && { canSend: undefined }) };
}
