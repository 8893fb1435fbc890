import { type Account, setupCommand } from '../../accounts/account.ts';
import { loginAdvice } from '../../accounts/discovery/known-providers.ts';
import { IN_BUNDLE_FORM, isBundle, usesEnvironment } from '../../accounts/environment.ts';
import { formatServer } from '../../accounts/server-address.ts';
import { codeOf, messageOf } from '../../support/errors.ts';
import { printable } from '../../support/text.ts';
import { ConnectFailure } from '../failures.ts';
import type { Wire } from '../pipeline.ts';

type Redact = Wire['redact'];

interface Circumstances {
  redact: Redact;
  /** The text of the server's BYE. */
  farewell: string | undefined;
  isLoggingIn: boolean;
}

/** Servers echo commands in their errors. */
export function redactor(username: string, secret: string): Redact {
  const base64 = (text: string): string => Buffer.from(text).toString('base64');
  const forms = secret
    ? [base64(`\0${username}\0${secret}`), base64(secret), secret.replace(/["\\]/g, '\\$&'), secret]
    : [];
  // A very short password is also part of ordinary words, and masking those would give it away.
  const masked = (text: string): string =>
    forms.reduce((rest, form) => rest.replaceAll(form.length > 3 ? form : `"${form}"`, '***'), text);
  return (text) => printable(masked(text).replace(/[\w+/]{60,}=*/g, '***')).replace(/\.$/, '');
}

/** Says which step of opening a session failed, and what to do about it. */
export function explainFailure(
  account: Account,
  error: unknown,
  { redact, farewell, isLoggingIn }: Circumstances,
): ConnectFailure {
  const field = (name: string): unknown => (error instanceof Error ? Reflect.get(error, name) : undefined);
  const detail = redact(String(field('responseText') ?? farewell ?? messageOf(error)));
  if (field('authenticationFailed')) return loginFailure(account, String(field('serverResponseCode')), detail);

  const [code, server] = [codeOf(error) ?? '', formatServer(account)];
  if (/^(ENOTFOUND|EAI_)/.test(code)) {
    return new ConnectFailure(
      'name lookup',
      `The name lookup for ${account.host} failed (${code})`,
      'Check its spelling and the network.',
    );
  }
  if (/CERT|UNABLE_TO_|INVALID_CA|INVALID_PURPOSE/.test(code)) {
    return new ConnectFailure(
      'certificate',
      `The certificate of ${server} is not trusted (${detail.replace(/; if the root CA.*/, '')}), so no password was sent`,
      `Check the server's name; for a server of your own, pin the certificate with ${setupCommand(account.name)} or set NODE_EXTRA_CA_CERTS.`,
    );
  }
  const failure = (what: string, fix: string, kind?: ConnectFailure['kind']): ConnectFailure =>
    new ConnectFailure('connection', `The connection to ${server} ${what}`, fix, kind);
  if (/WRONG_VERSION|PACKET_LENGTH|UNKNOWN_PROTOCOL/.test(code))
    return failure('failed: it does not speak TLS', 'Use port 993, or security starttls.', 'clear text');
  if (/STARTTLS/.test(detail))
    return failure(
      'could not be secured with STARTTLS, so no password was sent',
      'Use security tls, usually on port 993.',
    );
  if (code === 'GREETING_TIMEOUT')
    return failure('opened, but no IMAP greeting came', 'Check the port and the security; port 993 needs tls.');
  if (code === 'ECONNREFUSED') return failure('was refused', 'Check the port, and that the server is running.');
  const cause = /^E[A-Z]+$/.test(code) ? code : detail;
  return failure(
    `failed${isLoggingIn ? ' during the login' : ''} (${cause})`,
    'Check the network, the port and the security, then try again.',
    /ECONNRESET|EPIPE|Closed|NoConnection/.test(code) ? 'busy' : undefined,
  );
}

function loginFailure(account: Account, code: string, detail: string): ConnectFailure {
  const isBusy =
    /UNAVAILABLE|INUSE|LIMIT|SERVERBUG/.test(code) ||
    /too many (\w+ )?(conn|sess)|maximum number|simultaneous|temporar/i.test(detail);
  if (isBusy) {
    return new ConnectFailure(
      'login',
      `${account.host} cannot take the login right now: "${detail}"`,
      'Try again later, or close other mail apps.',
      'busy',
    );
  }
  // Providers also raise an alert for a wrong password, or for one that is not an app password.
  const namesCredentials = /password|credential|token/i.test(detail);
  const isAboutAccount =
    /OVERQUOTA|CONTACTADMIN|PRIVACYREQUIRED|THROTTLED/.test(code) ||
    (!namesCredentials && (code === 'ALERT' || /rate limit|bandwidth|throttl|suspended|not connected/i.test(detail)));
  if (isAboutAccount) {
    return new ConnectFailure(
      'login',
      `${account.host} turned the login away: "${detail}"`,
      'The stored login need not change. Do as the server says, or try again later; a rate limit can last a day.',
    );
  }
  const where = whereLoginIsGiven(account);
  const usual = account.oauth
    ? `Check that IMAP is switched on, and sign in again ${where}.`
    : `Correct the username or password ${where}.`;
  return new ConnectFailure(
    'login',
    `${account.host} refused the login: "${detail}"${hintAbout(account.password ?? '')}`,
    (!account.oauth && loginAdvice(account)) || usual,
    'refused',
  );
}

function whereLoginIsGiven({ name }: Account): string {
  if (isBundle()) return IN_BUNDLE_FORM;
  if (usesEnvironment()) return 'in the EMAIL_MCP_ variables (`email-mcp setup` stores them in the keyring instead)';
  return `with ${setupCommand(name)}`;
}

function hintAbout(password: string): string {
  if (password !== password.trim()) return '; the password starts or ends with a space';
  return isBundle() && password.includes('$') ? '; the form may turn $$ in a password into $, so type $$$$' : '';
}
