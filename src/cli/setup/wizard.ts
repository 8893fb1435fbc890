import { type Account, type AccountEntry, DEFAULT_ACCOUNT, type Grant } from '../../accounts/account.ts';
import { discover } from '../../accounts/discovery/discover.ts';
import {
  domainOf,
  isPersonalMicrosoftAccount,
  type Login,
  loginAdvice,
  providerOfServer,
} from '../../accounts/discovery/known-providers.ts';
import { NewerFormatError, UnreadableAccount } from '../../accounts/keyring/account-store.ts';
import { type OAuthApp, originOf } from '../../accounts/oauth/service.ts';
import { redirectUri, signIn } from '../../accounts/oauth/sign-in.ts';
import { formatServer, type ServerAddress } from '../../accounts/server-address.ts';
import { hasAddress } from '../../accounts/source.ts';
import { ConnectFailure } from '../../imap/failures.ts';
import type { Mailbox } from '../../mailstore/mailboxes/mailbox.ts';
import { UserError } from '../../support/errors.ts';
import { printable, quoted } from '../../support/text.ts';
import { docsPage } from '../install/launch.ts';
import type { SetupFlags } from './flags.ts';
import { mailboxesToHide } from './hiding.ts';
import { askWhatToHide } from './hiding-question.ts';
import * as questions from './questions.ts';
import { tryAccount, UnknownCertificate } from './trial.ts';

/** Asks for an account until a login proves it. After a failure it asks again only for what can have caused it. */
export class Wizard {
  private app: Partial<OAuthApp> | undefined;
  private readonly accounts: Account[];

  constructor(
    private readonly flags: SetupFlags,
    private readonly entries: AccountEntry[],
    /** The account that is being changed, once that is known. */
    private stored: Account | undefined,
  ) {
    this.accounts = entries.flatMap((entry) => ('account' in entry ? entry.account : []));
  }

  async run(): Promise<Account> {
    const { flags } = this;
    const address = await this.askAddress();
    const { server, username } = await this.guess(address);
    const known = server && providerOfServer(server) ? server : undefined;
    const { host, port, security } = known ?? (await questions.askServer(server));
    const first = {
      name: flags.name ?? DEFAULT_ACCOUNT,
      host,
      port,
      security,
      username,
      fingerprint: flags.fingerprint,
    };
    const { account, mailboxes } = await this.prove(await this.withLogin(first, Boolean(known)));
    // The same login is the same account, whichever address led to it.
    if (!flags.name)
      this.stored ??= this.accounts.find((one) => one.host === account.host && hasAddress(one, account.username));
    const name = flags.name ?? this.stored?.name ?? (await this.newName(address));
    const names = mailboxes.map((mailbox) => mailbox.name);
    const hiddenMailboxes = await askWhatToHide(names, mailboxesToHide(flags.hide, mailboxes, this.stored));
    return { ...account, name, hiddenMailboxes };
  }

  private async askAddress(): Promise<string> {
    const { flags, accounts } = this;
    const [offered] = flags.name ? [this.stored] : accounts;
    if (offered && flags.name)
      console.log(`This changes the account ${quoted(flags.name)}; Enter keeps a stored answer.`);
    else if (offered)
      console.log(
        `Stored: ${accounts.map(({ username }) => printable(username)).join(', ')}. A stored address is changed, and a new one is added.`,
      );
    const address = await questions.askAddress(flags.username ?? offered?.username);
    const isAtServer = ({ host }: Account): boolean => address.includes('@') || host === (flags.server?.host ?? host);
    if (!flags.name) this.stored = accounts.find((account) => hasAddress(account, address) && isAtServer(account));
    return address;
  }

  /** `default` if it is free or damaged. Keyrings keep names in clear text, so only the domain is suggested. */
  private async newName(address: string): Promise<string> {
    const isKept = (entry: AccountEntry): boolean =>
      'account' in entry || entry.error instanceof NewerFormatError || entry.error instanceof UnreadableAccount;
    const taken = this.entries.filter(isKept).map(({ name }) => name);
    if (!taken.includes(DEFAULT_ACCOUNT)) return DEFAULT_ACCOUNT;
    const stem = /^[\p{L}\p{N}][\p{L}\p{N}-]{0,50}/u.exec(domainOf(address))?.[0] ?? 'mail';
    const numbered = taken.map((_, n) => `${stem}${n + 2}`);
    return questions.askName([stem, ...numbered].find((name) => !taken.includes(name)) ?? stem, taken);
  }

  private async guess(address: string): Promise<Partial<Login> & { username: string }> {
    const { flags, stored } = this;
    if (stored && hasAddress(stored, address)) return { server: flags.server ?? stored, username: stored.username };
    if (flags.server || !address.includes('@')) return { server: flags.server ?? stored, username: address };
    console.log('Looking for the mail server...');
    const found = await discover(address);
    if (!found) {
      console.log("None was found. Your provider's help pages name it, under IMAP.");
      return { username: address };
    }
    const { server, source } = found;
    const confirmation = providerOfServer(server) ? '' : ' Press Enter if that is right.';
    console.log(`Found ${formatServer(server)} (${server.security}) in ${printable(source)}.${confirmation}`);
    return { server, username: printable(found.username, 320) };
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

  /** At first, a known provider is asked for nothing but the secret. */
  private async withLogin(account: Account, isBrief = false): Promise<Account> {
    const username = isBrief ? account.username : await questions.askUsername(account.username);
    const stored = this.stored?.host === account.host ? this.stored : undefined;
    const offered = providerOfServer(account)?.oauth ?? stored?.oauth?.provider;
    const isAsked = offered && (stored?.oauth || !isBrief);
    const usesOAuth =
      this.flags.oauth || offered === 'microsoft' || (isAsked && (await questions.askToUseOAuth(!!stored?.oauth)));
    const provider = this.flags.oauth?.provider ?? offered;
    if (usesOAuth && provider)
      return { ...account, username, password: undefined, oauth: await this.signIn(provider, username) };
    const advice = loginAdvice(account);
    if (advice) console.log(advice);
    if (offered && !isAsked) console.log(`Where that is not allowed, run \`email-mcp setup --oauth ${offered}\`.`);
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
    const origin = this.stored?.oauth && originOf(this.stored.oauth);
    const issuer = this.flags.oauth ? this.flags.oauth.issuer : origin?.issuer;
    const hasTenant = provider === 'microsoft' && !issuer && !isPersonalMicrosoftAccount(username);
    this.app ??= this.flags.oauth?.clientId ? this.flags.oauth : this.stored?.oauth;
    let earlierTenant = this.flags.oauth?.tenant ?? origin?.tenant;
    if (provider === 'microsoft')
      console.log(
        `Register the redirect URI ${redirectUri(provider, issuer)} there, under "Mobile and desktop applications".`,
      );
    for (;;) {
      const app = await questions.askOAuthApp(provider, this.app, issuer);
      this.app = app;
      const tenant = hasTenant ? await questions.askTenant(earlierTenant) : this.flags.oauth?.tenant;
      earlierTenant = tenant;
      const flow = this.flags.oauth?.flow ?? (provider === 'microsoft' ? await questions.askFlow() : 'loopback');
      try {
        return await signIn({ app, username, tenant, issuer, flow }, console.log);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        console.log(`\n${error.message}`);
      }
    }
  }
}
