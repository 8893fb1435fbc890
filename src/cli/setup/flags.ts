import { parseAccountName, parseUsername } from '../../accounts/account.ts';
import { oauthHost } from '../../accounts/discovery/known-providers.ts';
import { parseClientId } from '../../accounts/oauth/service.ts';
import type { SignIn } from '../../accounts/oauth/sign-in.ts';
import { parseFingerprint, parseServer, type ServerAddress } from '../../accounts/server-address.ts';
import { UsageError } from '../../support/errors.ts';
import { quoted } from '../../support/text.ts';
import { parseFlags } from '../command.ts';

export interface SetupFlags {
  name?: string;
  server?: ServerAddress;
  smtp?: ServerAddress;
  username?: string;
  fingerprint?: string;
  hide?: string[];
  oauth?: Pick<SignIn, 'tenant' | 'issuer' | 'flow'> & { provider: SignIn['app']['provider']; clientId?: string };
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
    'smtp-host': value,
    'smtp-port': value,
    'smtp-security': value,
    username: value,
    'password-stdin': toggle,
    'trust-fingerprint': value,
    'hide-mailbox': { type: 'string', multiple: true },
    oauth: value,
    'client-id': value,
    'client-secret-stdin': toggle,
    tenant: value,
    'oauth-issuer': value,
    'oauth-flow': value,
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
  const flow = (['loopback', 'device'] as const).find((known) => known === flags['oauth-flow']?.toLowerCase());
  const host = flags.host ?? (provider && oauthHost(provider));
  const refuse = (isWrong: unknown, message: string): void => {
    if (isWrong) throw new UsageError(message);
  };
  refuse(flags.oauth !== undefined && !provider, `--oauth is ${quoted(flags.oauth ?? '')}. Use microsoft or google.`);
  refuse(flags['oauth-flow'] !== undefined && !flow, '--oauth-flow is loopback or device.');
  refuse(
    provider === 'google' && flow === 'device' && !issuer,
    'Google has no device code for mail. Use --oauth-flow loopback.',
  );
  refuse(provider && flags['password-stdin'], '--oauth and --password-stdin are two ways to log in. Give one.');
  refuse(
    !provider && (clientId ?? tenant ?? issuer ?? flow ?? flags['client-secret-stdin']),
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
  const smtp = { host: flags['smtp-host'] ?? '', port: flags['smtp-port'], security: flags['smtp-security'] };
  refuse(!smtp.host && (smtp.port ?? smtp.security), '--smtp-port and --smtp-security need --smtp-host.');
  const secretOnStdin = flags['client-secret-stdin'] ? 'client secret' : undefined;
  return {
    name: flags.account === undefined ? undefined : parseAccountName(flags.account),
    server,
    smtp: smtp.host ? parseServer(smtp, 'smtp') : undefined,
    username: flags.username === undefined ? undefined : parseUsername(flags.username),
    fingerprint: fingerprint === undefined ? undefined : parseFingerprint(fingerprint),
    hide: flags['hide-mailbox'],
    oauth: provider && {
      provider,
      clientId: clientId && parseClientId(provider, clientId, issuer),
      tenant,
      issuer,
      flow,
    },
    stdin: flags['password-stdin'] ? 'password' : secretOnStdin,
  };
}
