// One SMTP session: connect, verify the certificate, log in, and hand over one message.
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { Readable } from 'node:stream';
import { TLSSocket } from 'node:tls';
import SMTPConnection, { type SMTPConnectionSendInfo } from 'nodemailer/lib/smtp-connection';
import XOAuth2 from 'nodemailer/lib/xoauth2';
import type { Account } from '../accounts/account.ts';
import { fullAddressOf } from '../accounts/discovery/known-providers.ts';
import { usesEnvironment } from '../accounts/environment.ts';
import { formatServer, type ServerAddress } from '../accounts/server-address.ts';
import { redactor } from '../imap/connection/connect-failures.ts';
import { authorities, trustSystemAuthorities } from '../support/authorities.ts';
import { codeOf, messageOf, UserError } from '../support/errors.ts';

export interface SmtpLogin {
  account: Account;
  server: ServerAddress;
  accessToken: string | undefined;
  /** The longest silence of the server. */
  timeoutMs: number;
}

export interface Delivery {
  accepted: string[];
  refused: { address: string; reason: string }[];
}

/** The whole message has left, and no answer came. */
export class OutcomeUnknown extends UserError {}

interface SmtpError {
  response?: string;
  responseCode?: number;
  recipient?: string;
  rejectedErrors?: SmtpError[];
}

const PIECE_BYTES = 64_000;

export class SmtpSession {
  private readonly connection: SMTPConnection;
  private readonly lost: Promise<never>;
  private readonly redact: (text: string) => string;

  private constructor(
    private readonly login: SmtpLogin,
    socket: Socket,
  ) {
    const {
      account,
      server: { host, port, security },
      accessToken,
      timeoutMs,
    } = login;
    trustSystemAuthorities();
    this.redact = redactor(account.username, accessToken ?? account.password ?? '');
    this.connection = new SMTPConnection({
      host,
      port,
      connection: socket,
      secure: security === 'tls',
      requireTLS: security === 'starttls',
      ignoreTLS: security === 'none',
      // A pin is checked before the login, beside the authorities.
      tls: { rejectUnauthorized: !account.fingerprint, ca: authorities() },
      // This computer's own name would end up in the message's headers.
      name: '[127.0.0.1]',
      connectionTimeout: timeoutMs,
      greetingTimeout: timeoutMs,
      socketTimeout: timeoutMs,
    });
    this.lost = new Promise((_, reject) => {
      this.connection.on('error', reject).on('end', () => setImmediate(reject, new Error('Connection closed')));
    });
    this.lost.catch(() => {});
  }

  static async open(login: SmtpLogin): Promise<SmtpSession> {
    const { server, timeoutMs } = login;
    const socket = connect(server.port, server.host);
    await once(socket, 'connect', { signal: AbortSignal.timeout(timeoutMs) }).catch((error) => {
      socket.destroy();
      throw unreachable(server, (codeOf(error) ?? '').replace(/^ABORT_ERR$/, 'no answer in time'));
    });
    const session = new SmtpSession(login, socket);
    try {
      await session.secure();
      await session.logIn();
      return session;
    } catch (error) {
      session.connection.close();
      throw error;
    }
  }

  get isLoggedIn(): boolean {
    return this.connection.authenticated;
  }

  /** Throws if no one got it, or an `OutcomeUnknown`. It is never tried twice. */
  async submit(from: string, to: string[], raw: Buffer): Promise<Delivery> {
    const pieces = Array.from({ length: Math.ceil(raw.length / PIECE_BYTES) }, (_, n) =>
      raw.subarray(n * PIECE_BYTES, (n + 1) * PIECE_BYTES),
    );
    const message = Readable.from(pieces, { highWaterMark: 1 });
    const envelope = { from, to, size: raw.length, use8BitMime: raw.some((byte) => byte > 127) };
    const refusalsIn = ({ rejectedErrors = [] }: SmtpError): Delivery['refused'] =>
      rejectedErrors.map(({ recipient = '', response = '' }) => ({
        address: recipient,
        reason: this.redact(response),
      }));
    try {
      const info = await this.step<SMTPConnectionSendInfo>((done) => this.connection.send(envelope, message, done));
      return { accepted: info.accepted, refused: refusalsIn(info as SmtpError) };
    } catch (error) {
      const [failure, server] = [error as SmtpError, formatServer(this.login.server)];
      const isRefusal = (failure.responseCode ?? 0) >= 400;
      if (message.readableEnded && !isRefusal)
        throw new OutcomeUnknown(
          `The connection to ${server} was lost after the whole message had left (${this.wordsOf(error)}), so it may have been sent.`,
        );
      const refused = refusalsIn(failure).map(({ address, reason }) => `${address} ("${reason}")`);
      if (refused.length) throw new UserError(`${server} refused every recipient: ${refused.join(', ')}.`);
      if (isRefusal || codeOf(error) === 'EMESSAGE')
        throw new UserError(`${server} refused the message: "${this.wordsOf(error)}".`);
      throw new UserError(`The connection to ${server} was lost before the message had left (${this.wordsOf(error)}).`);
    }
  }

  quit(): void {
    this.connection.quit();
    this.connection.close();
  }

  private async secure(): Promise<void> {
    const { server, account } = this.login;
    const untrusted = (why: string): UserError =>
      new UserError(
        `The certificate of ${formatServer(server)} is not trusted (${why}), so no password was sent. Check the server's name; for a server of your own, set NODE_EXTRA_CA_CERTS.`,
      );
    await this.step((done) => this.connection.connect(done)).catch((error) => {
      const words = this.wordsOf(error);
      if (/certificate|altnames/i.test(words)) throw untrusted(words);
      if (/STARTTLS/.test(messageOf(error)))
        throw new UserError(
          `The connection to ${formatServer(server)} could not be secured with STARTTLS ("${words}"), so no password was sent. Use security tls, usually on port 465.`,
        );
      throw unreachable(server, /wrong version|packet length/i.test(words) ? 'it does not speak TLS' : words);
    });
    const socket = this.connection._socket;
    const isVerified =
      socket instanceof TLSSocket &&
      (socket.authorized ||
        (account.fingerprint && socket.getPeerX509Certificate()?.fingerprint256 === account.fingerprint));
    if (server.security !== 'none' && !isVerified)
      throw untrusted('it is not the pinned one, and no authority vouches for it');
  }

  private async logIn(): Promise<void> {
    const { account, server, accessToken } = this.login;
    if (!this.connection.allowsAuth) return;
    const user = fullAddressOf(account) ?? account.username;
    const auth = accessToken ? { user, oauth2: new XOAuth2({ user, accessToken }) } : { user, pass: account.password };
    if (accessToken && auth.oauth2) auth.oauth2.getToken = (_, done) => done(null, accessToken);
    await this.step((done) => this.connection.login(auth, done)).catch((error) => {
      if (codeOf(error) !== 'EAUTH') throw unreachable(server, this.wordsOf(error));
      throw new UserError(
        `${formatServer(server)} refused the login: "${this.wordsOf(error)}". Check that this is the account's SMTP server, and that the provider has SMTP switched on for it.`,
      );
    });
  }

  private step<T>(start: (done: (error?: Error | null, result?: T) => void) => void): Promise<T> {
    const outcome = new Promise<T>((resolve, reject) =>
      start((error, result) => (error ? reject(error) : resolve(result as T))),
    );
    return Promise.race([outcome, this.lost]);
  }

  private wordsOf(error: unknown): string {
    return this.redact((error as SmtpError).response ?? messageOf(error));
  }
}

function unreachable(server: ServerAddress, cause: string): UserError {
  const where = usesEnvironment()
    ? 'EMAIL_MCP_SMTP_HOST, EMAIL_MCP_SMTP_PORT and EMAIL_MCP_SMTP_SECURITY'
    : '`email-mcp setup --smtp-host HOST:PORT`';
  return new UserError(
    `The connection to ${formatServer(server)} (${server.security}) failed (${cause}). Check the network, or correct the server with ${where}.`,
  );
}
