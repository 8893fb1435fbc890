import type { Account, Grant } from '../../accounts/account.ts';
import { discover } from '../../accounts/discovery/discover.ts';
import { loginAdvice, providerOfServer } from '../../accounts/discovery/known-providers.ts';
import type { OAuthApp } from '../../accounts/oauth/service.ts';
import { signIn } from '../../accounts/oauth/sign-in.ts';
import { formatServer, type ServerAddress } from '../../accounts/server-address.ts';
import { ConnectFailure } from '../../imap/failures.ts';
import type { Mailbox } from '../../mailstore/mailboxes/mailbox.ts';
import { UserError } from '../../support/errors.ts';
import { printable, quoted } from '../../support/text.ts';
import { docsPage } from '../install/launch.ts';
import type { SetupFlags } from './flags.ts';
import { mailboxesToHide } from './hiding.ts';
import * as questions from './questions.ts';
import { tryAccount, UnknownCertificate } from './trial.ts';

/** Asks for an account until a login proves it. After a failure it asks again only for what can have caused it. */
export class Wizard {
  private app: Partial<OAuthApp> | undefined;
  private tenant: string | undefined;

  constructor(
    private readonly flags: SetupFlags,
    private readonly stored: Account | undefined,
  ) {
    this.app = flags.oauth?.clientId ? flags.oauth : stored?.oauth;
    this.tenant = flags.oauth?.tenant ?? /microsoftonline\.com\/([^/]+)/.exec(stored?.oauth?.issuer ?? '')?.[1];
  }

  async run(): Promise<Account> {
    const { flags, stored } = this;
    if (stored)
      console.log(
        `This changes the account ${quoted(flags.name)}; Enter keeps a stored answer. To add another, use --account NAME.`,
      );
    const guess = await this.guess(await questions.askAddress(flags.username ?? stored?.username));
    const { host, port, security } = await questions.askServer(guess.server);
    const first = { name: flags.name, host, port, security, username: guess.username, fingerprint: flags.fingerprint };
    const { account, mailboxes } = await this.prove(await this.withLogin(first));
    const names = mailboxes.map(({ name }) => name);
    return {
      ...account,
      hiddenMailboxes: await questions.askWhatToHide(names, mailboxesToHide(flags.hide, mailboxes, stored)),
    };
  }

  private async guess(address: string): Promise<{ server?: ServerAddress; username: string }> {
    const server = this.flags.server ?? (address === this.stored?.username ? this.stored : undefined);
    if (server || !address.includes('@')) return { server: server ?? this.stored, username: address };
    console.log('Looking for the mail server...');
    const found = await discover(address);
    if (found)
      console.log(
        `Found ${formatServer(found.server)} (${found.server.security}) in ${printable(found.source)}. Press Enter if that is right.`,
      );
    else console.log("None was found. Your provider's help pages name it, under IMAP.");
    return found ? { server: found.server, username: printable(found.username, 320) } : { username: address };
  }

  private async prove(first: Account): Promise<{ account: Account; mailboxes: Mailbox[] }> {
    for (let candidate = first; ; ) {
      console.log(`Logging in to ${formatServer(candidate)} (${candidate.security})...`);
      try {
        const proved = await tryAccount(candidate, this.stored);
        console.log('The login works.');
        return proved;
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        candidate = await this.corrected(candidate, error);
      }
    }
  }

  private async corrected(account: Account, error: UserError): Promise<Account> {
    const failure = error instanceof ConnectFailure ? error : undefined;
    // The usual fix for these is to run setup, which is running.
    const isFixedHere = failure && (failure.kind === 'refused' || failure.step === 'certificate');
    console.log(`\n${isFixedHere ? `${failure.problem}.` : error.message}`);
    if (failure?.step === 'login') return this.withLogin(account);
    if (error instanceof UnknownCertificate && (await questions.askToTrust(error.certificate))) {
      return { ...account, fingerprint: error.certificate.fingerprint };
    }
    const answer = await questions.askServer(account);
    const isSecurityInDoubt = failure?.step === 'connection' && answer.port !== 993;
    const isStarttls = failure?.kind === 'clear text' && answer.port === account.port;
    const likely: ServerAddress = isStarttls ? { ...answer, security: 'starttls' } : answer;
    const { host, port, security } = isSecurityInDoubt ? await questions.askSecurity(likely) : answer;
    const next = { ...account, host, port, security, fingerprint: undefined };
    // What the person typed for a mistyped host is meant for the corrected one. A stored secret or a token is not.
    const isTyped = account.password !== undefined && account.password !== this.stored?.password;
    return host === account.host || (isTyped && !providerOfServer(next)?.advice) ? next : this.withLogin(next);
  }

  private async withLogin(account: Account): Promise<Account> {
    const username = await questions.askUsername(account.username);
    const stored = this.stored?.host === account.host ? this.stored : undefined;
    const offered = providerOfServer(account)?.oauth ?? stored?.oauth?.provider;
    const usesOAuth =
      this.flags.oauth || offered === 'microsoft' || (offered && (await questions.askToUseOAuth(!!stored?.oauth)));
    const provider = this.flags.oauth?.provider ?? offered;
    if (usesOAuth && provider)
      return { ...account, username, password: undefined, oauth: await this.signIn(provider, username) };
    const advice = loginAdvice(account);
    if (advice) console.log(advice);
    return {
      ...account,
      username,
      oauth: undefined,
      password: await questions.askSecret('Password', stored?.password),
    };
  }

  private async signIn(provider: Grant['provider'], username: string): Promise<Grant> {
    const why = provider === 'microsoft' ? 'Microsoft accepts no password over IMAP, only OAuth. It' : 'OAuth';
    console.log(
      `${why} needs a client id that you register yourself, once. The steps are in\n${docsPage('providers.md')}`,
    );
    const earlierIssuer = this.stored?.oauth?.issuer;
    const isOwnIssuer =
      earlierIssuer && !/^https:\/\/(login\.microsoftonline\.com|accounts\.google\.com)(\/|$)/.test(earlierIssuer);
    const keptIssuer = isOwnIssuer ? earlierIssuer : undefined;
    const issuer = this.flags.oauth ? this.flags.oauth.issuer : keptIssuer;
    for (;;) {
      const app = await questions.askOAuthApp(provider, this.app);
      this.app = app;
      if (provider === 'microsoft' && !issuer) this.tenant = await questions.askTenant(this.tenant);
      try {
        return await signIn({ app, username, tenant: this.tenant, issuer }, console.log);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        console.log(`\n${error.message}`);
      }
    }
  }
}
