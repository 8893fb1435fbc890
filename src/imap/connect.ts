import { TLSSocket } from 'node:tls';
import { type Account, setupCommand } from '../accounts/account.ts';
import { loginAdvice } from '../accounts/providers.ts';
import { formatServer, type ServerAddress } from '../accounts/server-address.ts';
import { codeOf, messageOf } from '../errors.ts';
import { LITERAL_BYTES, RESPONSE_LINE_BYTES, SESSION_MAX_AGE_MS } from '../limits.ts';
import { isAscii, printable } from '../text.ts';
import { unlessAborted } from '../time.ts';
import { VERSION } from '../version.ts';
import { ReadOnlyClient } from './client.ts';
import { type Certificate, CertificateChanged, ConnectFailure, type Step } from './failures.ts';
import { type Redact, Session } from './session.ts';

export interface Login {
  account: Account;
  accessToken?: string;
  /** Hears of each step as it is passed. */
  onPassed?: (step: Step) => void;
}

/** Connects, verifies the certificate, and only then logs in. */
export async function openSession({ account, accessToken, onPassed }: Login, signal: AbortSignal): Promise<Session> {
  const { host, port, security, fingerprint, username, password } = account;
  const redact = redactor(username, accessToken ?? password ?? '');
  let step: Step = 'connection';

  async function afterGreeting(client: ReadOnlyClient): Promise<void> {
    onPassed?.('connection');
    await client.run('CAPABILITY');
    await client.upgradeToSTARTTLS();
    if (fingerprint) verifyPin(account, client);
    onPassed?.('certificate');
    step = 'login';
    // LOGIN takes one round trip where AUTHENTICATE PLAIN takes two, but carries only ASCII.
    const isPlain = isAscii(`${username}${password}`) && !client.capabilities.has('LOGINDISABLED');
    client.options.auth = { user: username, pass: password, accessToken, loginMethod: isPlain ? 'LOGIN' : undefined };
    await client.authenticate();
    onPassed?.('login');
  }

  const client = new ReadOnlyClient(
    {
      host,
      port,
      secure: security === 'tls',
      doSTARTTLS: security === 'starttls',
      // Set either way, so that NODE_TLS_REJECT_UNAUTHORIZED cannot turn verification off. A pin is checked above.
      tls: { rejectUnauthorized: !fingerprint },
      logger: false,
      disableAutoIdle: true,
      socketTimeout: SESSION_MAX_AGE_MS,
      maxLiteralSize: LITERAL_BYTES,
      maxLineLength: RESPONSE_LINE_BYTES,
    },
    afterGreeting,
  );
  try {
    await unlessAborted(signal, client.connect());
    const session = new Session(client, redact);
    await unlessAborted(signal, session.identify({ name: 'email-mcp', version: VERSION }));
    return session;
  } catch (error) {
    client.close();
    if (signal.aborted) throw signal.reason;
    if (error instanceof ConnectFailure) throw error;
    const detail = redact(String(field(error, 'responseText') ?? client.byeReason ?? messageOf(error)));
    throw field(error, 'authenticationFailed')
      ? loginFailure(account, error, detail)
      : connectionFailure(account, error, detail, step);
  }
}

/** The certificate that a server shows, whoever signed it. No credentials are sent. */
export async function peekCertificate(server: ServerAddress, signal: AbortSignal): Promise<Certificate | undefined> {
  const { host, port, security } = server;
  const account = { name: '', host, port, security, username: '', fingerprint: 'matches none' };
  const failure: unknown = await openSession({ account }, signal).catch((error) => error);
  return failure instanceof CertificateChanged ? failure.certificate : undefined;
}

function verifyPin(account: Account, { socket }: ReadOnlyClient): void {
  const shown = socket instanceof TLSSocket ? socket.getPeerX509Certificate() : undefined;
  if (shown?.fingerprint256 === account.fingerprint) return;
  const { fingerprint256: fingerprint = 'none', subject = '', issuer = '', validTo = '' } = shown ?? {};
  throw new CertificateChanged(
    `The certificate of ${formatServer(account)} is not the pinned one, so no password was sent; its fingerprint is ${fingerprint}. If you expected the change, run ${setupCommand(account.name)} to confirm it.`,
    { fingerprint, subject: printable(subject), issuer: printable(issuer), validTo },
  );
}

function field(error: unknown, name: string): unknown {
  return typeof error === 'object' && error ? Reflect.get(error, name) : undefined;
}

/** Servers echo commands in their errors. */
function redactor(username: string, secret: string): Redact {
  const base64 = (text: string): string => Buffer.from(text).toString('base64');
  const forms = secret
    ? [base64(`\0${username}\0${secret}`), base64(secret), secret.replace(/["\\]/g, '\\$&'), secret]
    : [];
  // A very short password is also part of ordinary words, and masking those would give it away.
  const masked = (text: string): string =>
    forms.reduce((rest, form) => rest.replaceAll(form.length > 3 ? form : `"${form}"`, '***'), text);
  return (text) => printable(masked(text).replace(/[\w+/]{60,}=*/g, '***')).replace(/\.$/, '');
}

function loginFailure(account: Account, error: unknown, detail: string): ConnectFailure {
  const code = String(field(error, 'serverResponseCode'));
  if (
    /UNAVAILABLE|INUSE|LIMIT|SERVERBUG/.test(code) ||
    /too many|maximum number|simultaneous|try again|temporar/i.test(detail)
  ) {
    return new ConnectFailure(
      'login',
      `${account.host} cannot take the login right now: "${detail}". Try again later, or close other mail apps.`,
      'busy',
    );
  }
  const usual = `Check the username and ${account.oauth ? 'that IMAP is switched on' : 'password'}, and correct them with ${setupCommand(account.name)}.`;
  const advice = (!account.oauth && loginAdvice(account)) || usual;
  return new ConnectFailure('login', `${account.host} refused the login: "${detail}". ${advice}`, 'refused');
}

function connectionFailure(account: Account, error: unknown, detail: string, step: Step): ConnectFailure {
  const [code, server] = [codeOf(error) ?? '', formatServer(account)];
  const failure = (problem: string, fix: string, kind?: 'busy'): ConnectFailure =>
    new ConnectFailure('connection', `${problem}. ${fix}.`, kind);
  if (/^(ENOTFOUND|EAI_)/.test(code)) {
    return new ConnectFailure(
      'name lookup',
      `The name lookup for ${account.host} failed (${code}). Check its spelling and the network.`,
    );
  }
  if (/CERT|UNABLE_TO_|INVALID_CA|INVALID_PURPOSE/.test(code)) {
    return new ConnectFailure(
      'certificate',
      `The certificate of ${server} is not trusted (${detail}), so no password was sent. Check the server's name; for a server of your own, pin the certificate with ${setupCommand(account.name)} or set NODE_EXTRA_CA_CERTS.`,
    );
  }
  if (/WRONG_VERSION|PACKET_LENGTH|UNKNOWN_PROTOCOL/.test(code))
    return failure(`The connection to ${server} failed: it does not speak TLS`, 'Use port 993, or security starttls');
  if (/STARTTLS/.test(detail))
    return failure(
      `The connection to ${server} could not be secured with STARTTLS, so no password was sent`,
      'Use security tls, usually on port 993',
    );
  if (code === 'GREETING_TIMEOUT')
    return failure(
      `The connection to ${server} opened, but no IMAP greeting came`,
      'Check the port and security; port 993 needs tls',
    );
  if (code === 'ECONNREFUSED')
    return failure(`The connection to ${server} was refused`, 'Check the port, and that the server is running');
  const cause = /^E[A-Z]+$/.test(code) ? code : detail;
  const isCut = /ECONNRESET|EPIPE|Closed|NoConnection/.test(code);
  return failure(
    `The connection to ${server} failed${step === 'login' ? ' during the login' : ''} (${cause})`,
    'Check the network, the port and the security, then try again',
    isCut ? 'busy' : undefined,
  );
}
