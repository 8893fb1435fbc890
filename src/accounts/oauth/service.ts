import * as oauth from 'oauth4webapi';
import { codeOf, messageOf, UserError } from '../../support/errors.ts';
import { OAUTH_REQUEST_MS } from '../../support/limits.ts';
import { printable } from '../../support/text.ts';
import type { Grant } from '../account.ts';
import { isLoopback } from '../server-address.ts';

/** The user's own registration with a provider. */
export type OAuthApp = Pick<Grant, 'provider' | 'clientId' | 'clientSecret'>;

export interface OAuthService {
  app: OAuthApp;
  server: oauth.AuthorizationServer;
}

export const SCOPES = {
  microsoft: 'https://outlook.office.com/IMAP.AccessAsUser.All offline_access',
  google: 'https://mail.google.com/',
};

/** The provider's own endpoints, or those that another issuer publishes. */
export async function findService(app: OAuthApp, where: { tenant?: string; issuer?: string }): Promise<OAuthService> {
  if (where.issuer) {
    const issuer = new URL(where.issuer);
    const response = await oauth.discoveryRequest(issuer, requestOptions(where.issuer));
    return { app, server: await oauth.processDiscoveryResponse(issuer, response) };
  }
  const microsoft = `https://login.microsoftonline.com/${encodeURIComponent(where.tenant ?? 'common')}`;
  const servers = {
    microsoft: {
      issuer: `${microsoft}/v2.0`,
      device_authorization_endpoint: `${microsoft}/oauth2/v2.0/devicecode`,
      token_endpoint: `${microsoft}/oauth2/v2.0/token`,
    },
    google: {
      issuer: 'https://accounts.google.com',
      authorization_endpoint: 'https://accounts.google.com/o/oauth2/v2/auth',
      token_endpoint: 'https://oauth2.googleapis.com/token',
    },
  };
  return { app, server: servers[app.provider] };
}

/** The first arguments of every oauth4webapi request. */
export function parties({ app, server }: OAuthService): [oauth.AuthorizationServer, oauth.Client, oauth.ClientAuth] {
  return [
    server,
    { client_id: app.clientId },
    app.clientSecret ? oauth.ClientSecretPost(app.clientSecret) : oauth.None(),
  ];
}

/** Plain HTTP is for a service on this machine only. */
export function requestOptions(endpoint = ''): oauth.HttpRequestOptions<string, URLSearchParams | undefined> {
  const isLocal = URL.canParse(endpoint) && isLoopback(new URL(endpoint).hostname);
  return { signal: AbortSignal.timeout(OAUTH_REQUEST_MS), [oauth.allowInsecureRequests]: isLocal };
}

export function toGrant({ app, server }: OAuthService, tokens: oauth.TokenEndpointResponse, earlier?: string): Grant {
  const refreshToken = tokens.refresh_token ?? earlier;
  if (!refreshToken) {
    throw new UserError(
      'The sign-in gave no refresh token, so it would end within hours. Allow offline access for your app, then sign in again.',
    );
  }
  return {
    ...app,
    issuer: server.issuer,
    tokenEndpoint: server.token_endpoint ?? '',
    refreshToken,
    accessToken: tokens.access_token,
    expiresAt: Date.now() + (tokens.expires_in ?? 3_600) * 1000,
  };
}

/** The OAuth error code that the service gave, if it gave one. */
export function refusalOf(error: unknown): string | undefined {
  if (error instanceof oauth.WWWAuthenticateChallengeError) return 'invalid_client';
  const isRefusal = error instanceof oauth.ResponseBodyError || error instanceof oauth.AuthorizationResponseError;
  return isRefusal ? error.error : undefined;
}

export function explainOAuthFailure(error: unknown): UserError {
  if (error instanceof UserError) return error;
  const refusal = refusalOf(error);
  if (refusal === 'access_denied' || refusal === 'authorization_declined') {
    return new UserError('The sign-in was declined. Try again, and allow access when asked.');
  }
  if (refusal === 'expired_token') return new UserError('The sign-in was not finished in time. Try again.');
  if (refusal) {
    const detail = error instanceof oauth.ResponseBodyError ? (error.error_description ?? '') : '';
    return new UserError(
      `The sign-in service refused (${printable(`${refusal} ${detail}`)}). Check the client id and how the app is registered.`,
    );
  }
  const cause = (error instanceof Error && codeOf(error.cause)) || messageOf(error);
  return new UserError(
    `The sign-in service could not be reached (${printable(cause)}). Check the network, then try again.`,
  );
}
