// The wizard's prompts, one function each.
import { confirm, input, password, select } from '@inquirer/prompts';
import { type Grant, parseAccountName, parseSecret, parseUsername } from '../../accounts/account.ts';
import { addressMeantBy } from '../../accounts/discovery/misspelt.ts';
import { type OAuthApp, parseClientId } from '../../accounts/oauth/service.ts';
import type { Flow } from '../../accounts/oauth/sign-in.ts';
import {
  formatServer,
  isLoopback,
  PORTS,
  type Protocol,
  parseServer,
  type Security,
  type ServerAddress,
} from '../../accounts/server-address.ts';
import type { Certificate } from '../../imap/failures.ts';
import { messageOf } from '../../support/errors.ts';
import { printable, quoted } from '../../support/text.ts';
import type { Client } from '../install/clients.ts';

/** A prompt's `validate` from a parser that throws. */
export function accepts(parse: (text: string) => unknown): (text: string) => true | string {
  return (text) => {
    try {
      parse(text);
      return true;
    } catch (error) {
      return messageOf(error);
    }
  };
}

export async function askAddress(earlier: string | undefined): Promise<string> {
  const validate = (text: string): true | string => accepts(parseUsername)(text) === true || 'Type your email address.';
  const answer = await input({ message: 'Email address', default: earlier, validate });
  const typed = /<([^<>\s]+@[^<>\s]+)>/.exec(answer)?.[1] ?? answer.trim().replace(/^mailto:/i, '');
  // Asked before any look-up, since others register such domains.
  const meant = typed === earlier ? undefined : addressMeantBy(typed);
  return meant && (await confirm({ message: `Did you mean ${printable(meant)}?`, default: true })) ? meant : typed;
}

export async function askName(suggested: string, taken: string[]): Promise<string> {
  const parse = (text: string): string => {
    const name = parseAccountName(text);
    if (!taken.some((other) => other.toLowerCase() === name.toLowerCase())) return name;
    throw new Error(`${quoted(name)} is taken. To replace that account, run setup with --account and its name.`);
  };
  return parse(
    await input({ message: 'Name for this account, beside the others', default: suggested, validate: accepts(parse) }),
  );
}

export async function askServer(earlier: ServerAddress | undefined): Promise<ServerAddress> {
  const shown = earlier && (earlier.port === 993 ? earlier.host : formatServer(earlier));
  const parse = (host: string): ServerAddress => (earlier && host === shown ? earlier : parseServer({ host }));
  const validate = (text: string): true | string =>
    text.trim() ? accepts(parse)(text) : 'Type the server, such as imap.example.org.';
  return parse(await input({ message: 'IMAP server (host or host:port)', default: shown, validate }));
}

export async function askSecurity(server: ServerAddress, protocol: Protocol = 'imap'): Promise<ServerAddress> {
  const choices: { value: Security; name: string }[] = [
    { value: 'tls', name: `TLS (usual on port ${PORTS[protocol].tls})` },
    { value: 'starttls', name: `STARTTLS (usual on port ${PORTS[protocol].starttls[0]})` },
    ...(isLoopback(server.host) ? [{ value: 'none' as const, name: 'None (this computer only)' }] : []),
  ];
  return { ...server, security: await select({ message: 'Security', choices, default: server.security }) };
}

export async function askUsername(earlier: string): Promise<string> {
  return parseUsername(await input({ message: 'Username', default: earlier, validate: accepts(parseUsername) }));
}

/** An empty answer keeps `stored`, where there is one. */
export async function askSecret(label: string, stored: string | undefined): Promise<string> {
  const parse = (text: string): string => (!text && stored ? stored : parseSecret(Buffer.from(text), 'It'));
  const validate = (text: string): true | string =>
    text || stored ? accepts(parse)(text) : `Type the ${label.toLowerCase()}.`;
  return parse(
    await password({ message: stored ? `${label} (Enter keeps the stored one)` : label, mask: true, validate }),
  );
}

export function askToUseOAuth(earlier: boolean): Promise<boolean> {
  const choices = [
    { value: false, name: 'App password (simplest)' },
    { value: true, name: 'OAuth, with a client id of your own' },
  ];
  return select({ message: 'How to log in', choices, default: earlier });
}

export async function askOAuthApp(
  provider: Grant['provider'],
  earlier: Partial<OAuthApp> | undefined,
  issuer: string | undefined,
): Promise<OAuthApp> {
  const parse = (text: string): string => parseClientId(provider, text, issuer);
  const clientId = parse(
    await input({
      message: 'Client id',
      default: earlier?.clientId,
      validate: accepts(parse),
      theme: { validationFailureMode: 'clear' },
    }),
  );
  const stored = clientId === earlier?.clientId ? earlier.clientSecret : undefined;
  return {
    provider,
    clientId,
    clientSecret: provider === 'google' ? (await askSecret('Client secret', stored)).trim() : undefined,
  };
}

export async function askTenant(earlier: string | undefined): Promise<string> {
  return (
    await input({ message: 'Tenant (only for an app of one organisation)', default: earlier ?? 'common' })
  ).trim();
}

export function askFlow(): Promise<Flow> {
  const choices: { value: Flow; name: string }[] = [
    { value: 'loopback', name: 'In a browser on this computer' },
    { value: 'device', name: 'With a code, on another device (many organisations block this)' },
  ];
  return select({ message: 'How to sign in', choices });
}

export function askToTrust({ fingerprint, subject, issuer, validTo }: Certificate): Promise<boolean> {
  console.log(
    `  Issued to:    ${subject}\n  Issued by:    ${issuer}\n  Valid until:  ${validTo}\n  SHA-256 fingerprint:\n  ${fingerprint}`,
  );
  console.log('A server of your own, or Proton Mail Bridge, has such a certificate. A public provider never does.');
  return confirm({ message: 'Trust this certificate, and only this one?', default: false });
}

export function askToInstall({ title, mustQuit }: Client): Promise<boolean> {
  return confirm({
    message: `Add email-mcp to ${title}?${mustQuit ? ' Quit it before you answer.' : ''}`,
    default: true,
  });
}
