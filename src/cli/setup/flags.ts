import { DEFAULT_ACCOUNT, parseAccountName, parseUsername } from '../../accounts/account.ts';
import { oauthHost } from '../../accounts/discovery/known-providers.ts';
import type { SignIn } from '../../accounts/oauth/sign-in.ts';
import { parseFingerprint, parseServer, type ServerAddress } from '../../accounts/server-address.ts';
import { UsageError } from '../../support/errors.ts';
import { quoted } from '../../support/text.ts';
import { parseFlags } from '../command.ts';

export interface SetupFlags {
  name: string;
  server?: ServerAddress;
  username?: string;
  fingerprint?: string;
  hide?: string[];
  oauth?: Pick<SignIn, 'tenant' | 'issuer'> & { provider: SignIn['app']['provider']; clientId?: string };
  /** What is piped in, if anything is. */
  stdin?: 'password' | 'client secret';
}

const value = { type: 'string' } as const;
const toggle = { type: 'boolean' } as const;

export function readSetupFlags(argv: string[]): SetupFlags {
  const { values: flags } = parseFlags(argv, {
    account: value,
    host: value,
    port: value,
    security: value,
    username: value,
    'password-stdin': toggle,
    'trust-fingerprint': value,
    'hide-mailbox': { type: 'string', multiple: true },
    oauth: value,
    'client-id': value,
    'client-secret-stdin': toggle,
    tenant: value,
    'oauth-issuer': value,
  });
  const {
    port,
    security,
    tenant,
    'client-id': clientId,
    'oauth-issuer': issuer,
    'trust-fingerprint': fingerprint,
  } = flags;
  const provider = (['microsoft', 'google'] as const).find((known) => known === flags.oauth?.toLowerCase());
  const host = flags.host ?? (provider && oauthHost(provider));
  const refuse = (isWrong: unknown, message: string): void => {
    if (isWrong) throw new UsageError(message);
  };
  refuse(flags.oauth !== undefined && !provider, `--oauth is ${quoted(flags.oauth ?? '')}. Use microsoft or google.`);
  refuse(provider && flags['password-stdin'], '--oauth and --password-stdin are two ways to log in. Give one.');
  refuse(
    !provider && (clientId ?? tenant ?? issuer ?? flags['client-secret-stdin']),
    '--client-id and the other OAuth flags need --oauth microsoft or --oauth google.',
  );
  refuse(
    issuer !== undefined && !URL.canParse(issuer),
    '--oauth-issuer is not a URL. Give one such as https://login.example.org.',
  );
  refuse(host === undefined && (port ?? security), '--port and --security need --host.');
  const server = host === undefined ? undefined : parseServer({ host, port, security });
  refuse(
    fingerprint && server?.security === 'none',
    '--trust-fingerprint needs a certificate. Use security tls or starttls.',
  );
  const secretOnStdin = flags['client-secret-stdin'] ? 'client secret' : undefined;
  return {
    name: parseAccountName(flags.account ?? DEFAULT_ACCOUNT),
    server,
    username: flags.username === undefined ? undefined : parseUsername(flags.username),
    fingerprint: fingerprint === undefined ? undefined : parseFingerprint(fingerprint),
    hide: flags['hide-mailbox'],
    oauth: provider && { provider, clientId: clientId?.trim(), tenant, issuer },
    stdin: flags['password-stdin'] ? 'password' : secretOnStdin,
  };
}
