// The wizard's prompts, one function each.
import { checkbox, confirm, input, password, select } from '@inquirer/prompts';
import { type Grant, parseSecret, parseUsername } from '../../accounts/account.ts';
import type { OAuthApp } from '../../accounts/oauth/service.ts';
import {
  formatServer,
  isLoopback,
  parseServer,
  type Security,
  type ServerAddress,
} from '../../accounts/server-address.ts';
import type { Certificate } from '../../imap/failures.ts';
import { messageOf } from '../../support/errors.ts';
import { printable } from '../../support/text.ts';

/** A prompt's `validate` from a parser that throws. */
function accepts(parse: (text: string) => unknown): (text: string) => true | string {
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
  return /<([^<>\s]+@[^<>\s]+)>/.exec(answer)?.[1] ?? answer.trim().replace(/^mailto:/i, '');
}

export async function askServer(earlier: ServerAddress | undefined): Promise<ServerAddress> {
  const shown = earlier && (earlier.port === 993 ? earlier.host : formatServer(earlier));
  const parse = (host: string): ServerAddress => (earlier && host === shown ? earlier : parseServer({ host }));
  const validate = (text: string): true | string =>
    text.trim() ? accepts(parse)(text) : 'Type the server, such as imap.example.org.';
  return parse(await input({ message: 'IMAP server (host or host:port)', default: shown, validate }));
}

export async function askSecurity(server: ServerAddress): Promise<ServerAddress> {
  const choices: { value: Security; name: string }[] = [
    { value: 'tls', name: 'TLS (usual on port 993)' },
    { value: 'starttls', name: 'STARTTLS (usual on port 143)' },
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
): Promise<OAuthApp> {
  const clientId = (
    await input({
      message: 'Client id',
      default: earlier?.clientId,
      validate: (text) => text.trim() !== '' || 'Paste the client id.',
    })
  ).trim();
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

export function askToTrust({ fingerprint, subject, issuer, validTo }: Certificate): Promise<boolean> {
  console.log(
    `  Issued to:    ${subject}\n  Issued by:    ${issuer}\n  Valid until:  ${validTo}\n  SHA-256 fingerprint:\n  ${fingerprint}`,
  );
  console.log('A server of your own, or Proton Mail Bridge, has such a certificate. A public provider never does.');
  return confirm({ message: 'Trust this certificate, and only this one?', default: false });
}

export async function askWhatToHide(names: string[], hidden: string[]): Promise<string[]> {
  if (!hidden.length && !(await confirm({ message: 'Hide any mailboxes from the assistant?', default: false })))
    return [];
  const choices = [...new Set([...names, ...hidden])].map((name) => ({
    value: name,
    name: printable(name),
    checked: hidden.includes(name),
  }));
  return checkbox({ message: 'Mailboxes to hide, with all below them', choices, pageSize: 15, loop: false });
}

export function askToInstall(client: string): Promise<boolean> {
  return confirm({ message: `Add email-mcp to ${client}?`, default: true });
}
