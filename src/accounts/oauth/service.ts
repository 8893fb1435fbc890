import * as oauth from 'oauth4webapi';
import { trustSystemAuthorities } from '../../support/authorities.ts';
import { UsageError, UserError } from '../../support/errors.ts';
import { OAUTH_REQUEST_MS } from '../../support/limits.ts';
import type { Grant } from '../account.ts';
import { isLoopback } from '../server-address.ts';

/** The user's own registration with a provider. */
export type OAuthApp = Pick<Grant, 'provider' | 'clientId' | 'clientSecret' | 'canSend'>;

export interface OAuthService {
  app: OAuthApp;
  server: oauth.AuthorizationServer;
}

const SENDING_SCOPE = 'https://outlook.office.com/SMTP.Send';

export function scopeOf({ provider, canSend }: OAuthApp): string {
  if (provider === 'google') return 'https://mail.google.com/';
  return `https://outlook.office.com/IMAP.AccessAsUser.All ${canSend ? `${SENDING_SCOPE} ` : ''}offline_access`;
}

/** Where a stored grant came from, in the terms of `findService`. */
export function originOf({ issuer }: Grant): { tenant?: string; issuer?: string } {
  const [isOwn, tenant] =
    /^https:\/\/(?:login\.microsoftonline\.com\/([^/]+)|accounts\.google\.com(?:\/|$))/.exec(issuer) ?? [];
  return isOwn ? { tenant } : { issuer };
}

const CLIENT_IDS = {
  microsoft: [
    /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i,
    'The Application (client) ID looks like 1a2b3c4d-1234-5678-9abc-1a2b3c4d5e6f',
  ],
  google: [/^[\w-]+\.apps\.googleusercontent\.com$/, 'It ends in .apps.googleusercontent.com'],
} as const;

/** What is refused is not echoed: it may be the secret. Another issuer has ids of its own. */
export function parseClientId(provider: OAuthApp['provider'], text: string, issuer: string | undefined): string {
  const [id, [shape, hint]] = [text.trim(), CLIENT_IDS[provider]];
  if (issuer ? id : shape.test(id)) return id;
  throw new UsageError(`That is not a client id. ${issuer ? "Paste your app's" : hint}.`);
}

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
      authorization_endpoint: `${microsoft}/oauth2/v2.0/authorize`,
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
  trustSystemAuthorities();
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
