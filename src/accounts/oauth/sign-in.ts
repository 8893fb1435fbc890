import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import * as oauth from 'oauth4webapi';
import { UserError } from '../../support/errors.ts';
import { printable } from '../../support/text.ts';
import { within } from '../../support/time.ts';
import type { Grant } from '../account.ts';
import {
  explainOAuthFailure,
  findService,
  type OAuthApp,
  type OAuthService,
  parties,
  refusalOf,
  requestOptions,
  SCOPES,
  toGrant,
} from './service.ts';

export interface SignIn {
  app: OAuthApp;
  username: string;
  tenant?: string;
  issuer?: string;
}

const BROWSER_WAIT_MS = 10 * 60_000;
const TOO_LATE = 'The sign-in was not finished in time. Try again.';

/** Has the person sign in with a browser. `tell` gets what they must do. */
export async function signIn(request: SignIn, tell: (instruction: string) => void): Promise<Grant> {
  try {
    const service = await findService(request.app, request);
    const flow =
      request.app.provider === 'microsoft' ? byDeviceCode(service, tell) : byLoopback(service, request.username, tell);
    return toGrant(service, await flow);
  } catch (error) {
    throw explainOAuthFailure(error);
  }
}

async function byDeviceCode(service: OAuthService, tell: (text: string) => void): Promise<oauth.TokenEndpointResponse> {
  const [server, client, auth] = parties(service);
  const options = requestOptions(server.device_authorization_endpoint);
  const started = await oauth.deviceAuthorizationRequest(server, client, auth, { scope: SCOPES.microsoft }, options);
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
      if (refusalOf(error) === 'slow_down') intervalSeconds += 5;
      else if (refusalOf(error) !== 'authorization_pending') throw error;
    }
  }
  throw new UserError(TOO_LATE);
}

async function byLoopback(
  service: OAuthService,
  username: string,
  tell: (text: string) => void,
): Promise<oauth.TokenEndpointResponse> {
  const [server, client, auth] = parties(service);
  const [state, verifier] = [oauth.generateRandomState(), oauth.generateRandomCodeVerifier()];
  const listener = createServer().listen(0, '127.0.0.1');
  try {
    await once(listener, 'listening');
    const address = listener.address();
    const redirect = `http://127.0.0.1:${typeof address === 'object' && address?.port}/`;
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
      scope: SCOPES.google,
      access_type: 'offline',
      prompt: 'consent',
      login_hint: username,
      state,
      code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
    });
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
