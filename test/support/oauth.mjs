import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import Provider from 'oidc-provider';
import { startDovecot } from './dovecot.mjs';
import { listen, temporaryFolder } from './system.mjs';

const SCOPE =
  'https://outlook.office.com/IMAP.AccessAsUser.All https://outlook.office.com/SMTP.Send https://mail.google.com/';

/** A real OAuth server with rotating refresh tokens, and a Dovecot that checks each access token with it. */
export async function startOAuth() {
  const http = createServer();
  const issuer = `http://127.0.0.1:${await listen(http)}`;
  const native = { application_type: 'native', redirect_uris: ['http://127.0.0.1/'] };
  const service = { issuer, accessSeconds: 3_600, refreshes: 0, grants: [], tokenFaults: [] };
  const provider = new Provider(issuer, {
    clients: [
      {
        ...native,
        client_id: 'device-app',
        token_endpoint_auth_method: 'none',
        grant_types: ['authorization_code', 'urn:ietf:params:oauth:grant-type:device_code', 'refresh_token'],
      },
      {
        ...native,
        client_id: 'desktop-app',
        client_secret: 'desktop-secret',
        token_endpoint_auth_method: 'client_secret_post',
        grant_types: ['authorization_code', 'refresh_token'],
      },
    ],
    jwks: { keys: [generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })] },
    cookies: { keys: [randomBytes(16).toString('hex')] },
    scopes: ['openid', 'offline_access', ...SCOPE.split(' ')],
    features: { deviceFlow: { enabled: true }, devInteractions: { enabled: false } },
    // Tokens as long as Microsoft's, which one entry of Windows' keyring cannot hold.
    formats: { bitsOfOpaqueRandomness: 6_000 },
    findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
    issueRefreshToken: () => true,
    expiresWithSession: () => false,
    rotateRefreshToken: true,
    pkce: { required: () => true },
    clientBasedCORS: () => false,
    ttl: {
      AccessToken: () => service.accessSeconds,
      RefreshToken: 600,
      Grant: 600,
      DeviceCode: 600,
      Interaction: 600,
      Session: 600,
    },
  });
  provider.use(async (context, next) => {
    await next();
    if (context.oidc?.route === 'device_authorization') context.body.interval = 0.2;
    if (context.oidc?.params?.grant_type === 'refresh_token') service.refreshes++;
  });

  const grant = async (accountId, clientId) => {
    const granted = new provider.Grant({ accountId, clientId });
    granted.addOIDCScope(`${SCOPE} offline_access`);
    const grantId = await granted.save();
    service.grants.push(granted);
    return grantId;
  };
  const callback = provider.callback();
  http.on('request', async (request, response) => {
    if (request.url.startsWith('/interaction')) {
      const { params } = await provider.interactionDetails(request, response);
      const consent = { grantId: await grant(params.login_hint, params.client_id) };
      return provider.interactionFinished(
        request,
        response,
        service.declines ? { error: 'access_denied' } : { login: { accountId: params.login_hint }, consent },
      );
    }
    const fault = request.url === '/token' && service.tokenFaults.shift();
    if (fault === 'reset') return request.socket.destroy();
    if (fault)
      return response.writeHead(fault.status ?? 400, { 'content-type': 'application/json' }).end(JSON.stringify(fault));
    if (request.url !== '/check') return callback(request, response);
    const token = await provider.AccessToken.find(new URLSearchParams((await request.toArray()).join('')).get('token'));
    const isActive = Boolean(token && (await provider.Grant.find(token.grantId)));
    response
      .setHeader('content-type', 'application/json')
      .end(JSON.stringify({ active: String(isActive), email: token?.accountId }));
  });

  service.scopeOf = async (token) => (await provider.AccessToken.find(token))?.scope ?? '';
  /** What a person does after typing the code. */
  service.approveDevice = async (userCode, accountId) => {
    const code = await provider.DeviceCode.findByUserCode(userCode.replace('-', ''));
    await Object.assign(code, {
      accountId,
      grantId: await grant(accountId, code.clientId),
      scope: code.params.scope,
    }).save();
  };
  /** A browser that follows the sign-in to its end. */
  service.browse = async (start) => {
    const cookies = new Map();
    for (let url = start; ; ) {
      const response = await fetch(url, { redirect: 'manual', headers: { cookie: [...cookies.values()].join('; ') } });
      for (const cookie of response.headers.getSetCookie()) cookies.set(cookie.split('=')[0], cookie.split(';')[0]);
      if (!response.headers.has('location')) return response.text();
      url = new URL(response.headers.get('location'), url);
    }
  };

  const settings = join(temporaryFolder(), 'oauth2.conf');
  writeFileSync(
    settings,
    `introspection_mode = post\nintrospection_url = ${issuer}/check\nusername_attribute = email\nactive_attribute = active\nactive_value = true\n`,
  );
  service.dovecot = await startDovecot({
    passdb: `auth_mechanisms = xoauth2 oauthbearer\npassdb {\ndriver = oauth2\nargs = ${settings}\n}`,
  });
  return service;
}
