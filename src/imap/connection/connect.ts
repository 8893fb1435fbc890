import { TLSSocket } from 'node:tls';
import type { ImapFlowOptions } from 'imapflow';
import { type Account, setupCommand } from '../../accounts/account.ts';
import { formatServer, type ServerAddress } from '../../accounts/server-address.ts';
import { authorities, trustSystemAuthorities } from '../../support/authorities.ts';
import { LITERAL_BYTES, RESPONSE_LINE_BYTES, SESSION_MAX_AGE_MS } from '../../support/limits.ts';
import { isAscii, printable } from '../../support/text.ts';
import { unlessAborted } from '../../support/time.ts';
import { type Certificate, CertificateChanged, ConnectFailure, type Step } from '../failures.ts';
import { Server } from '../server.ts';
import { Session } from '../session.ts';
import { type AfterGreeting, type Client, ReadOnlyClient } from './client.ts';
import { explainFailure, redactor } from './connect-failures.ts';

export interface Login {
  account: Account;
  /** Is told what the server says of itself. */
  server: Server;
  accessToken?: string;
  /** Hears of each step as it is passed. */
  onPassed?: (step: Step) => void;
}

export async function openSession(login: Login, signal: AbortSignal): Promise<Session> {
  const { account, server, accessToken } = login;
  const client = await logIn(ReadOnlyClient, login, signal);
  return new Session(client, server, redactor(account.username, accessToken ?? account.password ?? ''));
}

/** Connects, verifies the certificate, and only then logs in. */
export async function logIn<C extends Client>(
  Kind: new (options: ImapFlowOptions, afterGreeting: AfterGreeting) => C,
  login: Login,
  signal: AbortSignal,
): Promise<C> {
  const { account, server, accessToken, onPassed } = login;
  const { host, port, security, fingerprint, username, password } = account;
  const redact = redactor(username, accessToken ?? password ?? '');
  const ca = authorities();
  let isLoggingIn = false;

  async function afterGreeting(client: Client): Promise<void> {
    onPassed?.('connection');
    await client.run('CAPABILITY');
    await client.upgradeToSTARTTLS();
    if (fingerprint) verifyPin(account, client);
    onPassed?.('certificate');
    isLoggingIn = true;
    // LOGIN takes one round trip where AUTHENTICATE PLAIN takes two, but carries only ASCII.
    const isPlain = isAscii(`${username}${password}`) && !client.capabilities.has('LOGINDISABLED');
    client.options.auth = { user: username, pass: password, accessToken, loginMethod: isPlain ? 'LOGIN' : undefined };
    await client.authenticate();
    onPassed?.('login');
  }

  const client = new Kind(
    {
      host,
      port,
      secure: security === 'tls',
      doSTARTTLS: security === 'starttls',
      // A pin is checked above, in place of the authorities.
      tls: { rejectUnauthorized: !fingerprint, ca },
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
    server.capabilities = new Set([...client.capabilities.keys()].map((name) => name.toUpperCase()));
    // Greetings hold the numbers of sessions, and would pile up.
    server.names.add(host).add(printable(client.greeting ?? '').replace(/\S*\d\S*/g, ''));
    return client;
  } catch (error) {
    client.close();
    if (signal.aborted) throw signal.reason;
    if (error instanceof ConnectFailure) throw error;
    const failure = explainFailure(account, error, { redact, farewell: client.byeReason, isLoggingIn });
    if (failure.step !== 'certificate' || ca) throw failure;
    trustSystemAuthorities();
    return logIn(Kind, login, signal);
  }
}

/** The certificate that a server shows, whoever signed it. No credentials are sent. */
export async function peekCertificate(server: ServerAddress, signal: AbortSignal): Promise<Certificate | undefined> {
  const { host, port, security } = server;
  const account = { name: '', host, port, security, username: '', fingerprint: 'matches none' };
  const failure: unknown = await openSession({ account, server: new Server() }, signal).catch((error) => error);
  return failure instanceof CertificateChanged ? failure.certificate : undefined;
}

function verifyPin(account: Account, { socket }: Client): void {
  const shown = socket instanceof TLSSocket ? socket.getPeerX509Certificate() : undefined;
  if (shown?.fingerprint256 === account.fingerprint) return;
  const { fingerprint256: fingerprint = 'none', subject = '', issuer = '', validTo = '' } = shown ?? {};
  throw new CertificateChanged(
    `The certificate of ${formatServer(account)} is not the pinned one, so no password was sent; its fingerprint is ${fingerprint}`,
    `If you expected the change, run ${setupCommand(account.name)} to confirm it.`,
    { fingerprint, subject: printable(subject), issuer: printable(issuer), validTo },
  );
}
