import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import * as oauth from 'oauth4webapi';
import { UserError } from '../../support/errors.ts';
import { printable } from '../../support/text.ts';
import { within } from '../../support/time.ts';
import type { Grant } from '../account.ts';
import { isPersonalMicrosoftAccount } from '../discovery/known-providers.ts';
import { explainOAuthFailure, failureOf, TOO_LATE } from './failures.ts';
import { findService, type OAuthApp, type OAuthService, parties, requestOptions, scopeOf, toGrant } from './service.ts';

export type Flow = 'loopback' | 'device';

export interface SignIn {
  app: OAuthApp;
  username: string;
  flow?: Flow;
  tenant?: string;
  issuer?: string;
}

type Tell = (instruction: string) => void;

const BROWSER_WAIT_MS = 10 * 60_000;

/** Has the person sign in with a browser. `tell` gets what they must do. */
export async function signIn(request: SignIn, tell: Tell): Promise<Grant> {
  const { app, username, issuer, flow = app.provider === 'microsoft' ? 'device' : 'loopback' } = request;
  const tenant = request.tenant ?? (isPersonalMicrosoftAccount(username) ? 'consumers' : undefined);
  try {
    const service = await findService(app, { tenant, issuer });
    return toGrant(
      service,
      await (flow === 'device' ? byDeviceCode(service, tell) : byLoopback(service, request, tell)),
    );
  } catch (error) {
    throw explainOAuthFailure(error);
  }
}

/** To be registered with the app. Any port then matches. Microsoft's portal takes plain HTTP only for `localhost`. */
export function redirectUri(provider: OAuthApp['provider'], issuer: string | undefined, port?: number): string {
  const suffix = port ? `:${port}` : '';
  return provider === 'microsoft' && !issuer ? `http://localhost${suffix}` : `http://127.0.0.1${suffix}/`;
}

async function byDeviceCode(service: OAuthService, tell: Tell): Promise<oauth.TokenEndpointResponse> {
  const [server, client, auth] = parties(service);
  const options = requestOptions(server.device_authorization_endpoint);
  const started = await oauth.deviceAuthorizationRequest(
    server,
    client,
    auth,
    { scope: scopeOf(service.app) },
    options,
  );
  const device = await oauth.processDeviceAuthorizationResponse(server, client, started);
  tell(`Open ${printable(device.verification_uri)} in a browser and enter the code ${printable(device.user_code)}`);
  let intervalSeconds = device.interval ?? 5;
  for (const end = Date.now() + device.expires_in * 1000; Date.now() < end; ) {
    await sleep(intervalSeconds * 1000);
    try {
      const response = await oauth.deviceCodeGrantRequest(
        server,
        client,
        auth,
        device.device_code,
        requestOptions(server.token_endpoint),
      );
      return await oauth.processDeviceCodeResponse(server, client, response);
    } catch (error) {
      const { cause, code, detail } = failureOf(error);
      if (code === 'authorization_pending') continue;
      if (code !== 'slow_down' && cause !== 'passing' && cause !== 'network') throw error;
      if (code !== 'slow_down') tell(`The sign-in service did not answer (${detail}). Still waiting.`);
      intervalSeconds += code === 'slow_down' ? 5 : Math.min(intervalSeconds, 5);
    }
  }
  throw new UserError(TOO_LATE);
}

async function byLoopback(
  service: OAuthService,
  { app: { provider }, username, issuer }: SignIn,
  tell: Tell,
): Promise<oauth.TokenEndpointResponse> {
  const [server, client, auth] = parties(service);
  const [state, verifier] = [oauth.generateRandomState(), oauth.generateRandomCodeVerifier()];
  const listener = createServer().listen(0, '127.0.0.1');
  try {
    await once(listener, 'listening');
    const address = listener.address();
    const redirect = redirectUri(provider, issuer, typeof address === 'object' ? address?.port : undefined);
    const arrival = new Promise<URLSearchParams>((resolve) => {
      listener.on('request', (request, response) => {
        const parameters = new URLSearchParams(request.url?.replace(/^[^?]*/, ''));
        // Browsers also ask for an icon, and any local program can knock.
        if (parameters.get('state') !== state) response.writeHead(404).end();
        else response.end('You can close this tab and go back to the terminal.', () => resolve(parameters));
      });
    });
    const query = new URLSearchParams({
      client_id: client.client_id,
      redirect_uri: redirect,
      response_type: 'code',
      scope: scopeOf(service.app),
      // Microsoft would ask again for a consent that only an administrator may give.
      ...((provider === 'google' || issuer) && { access_type: 'offline', prompt: 'consent' }),
      login_hint: username,
      state,
      code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
    });
    if (provider === 'microsoft') tell(`Your app must have the redirect URI ${redirectUri(provider, issuer)}`);
    tell(
      `Open this address in a browser on this computer:\n${printable(server.authorization_endpoint ?? '')}?${query}`,
    );
    const answer = await within(BROWSER_WAIT_MS, arrival);
    if (!answer) throw new UserError(TOO_LATE);
    const code = oauth.validateAuthResponse(server, client, answer, state);
    const response = await oauth.authorizationCodeGrantRequest(
      server,
      client,
      auth,
      code,
      redirect,
      verifier,
      requestOptions(server.token_endpoint),
    );
    return await oauth.processAuthorizationCodeResponse(server, client, response);
  } finally {
    listener.close().closeAllConnections();
  }
}
