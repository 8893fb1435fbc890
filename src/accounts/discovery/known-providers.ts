import type { Grant } from '../account.ts';
import { isLoopback, type Protocol, parseServer, type ServerAddress } from '../server-address.ts';

export interface Provider {
  name: string;
  /** Its IMAP server, as `host` or `host:port`. */
  server: string;
  /** Its SMTP server, unless that is the same with `smtp` for `imap`, on port 465. */
  smtp?: string;
  /** It puts what is sent through SMTP in Sent by itself. */
  filesSentMail?: boolean;
  /** The domains of the addresses it gives out. */
  domains?: RegExp;
  /** Its mail exchangers, which give away a custom domain. */
  exchangers?: RegExp;
  /** Its other IMAP hosts. */
  hosts?: RegExp;
  /** What to do before a password will work. */
  advice?: string;
  oauth?: Grant['provider'];
  loginIsLocalPart?: boolean;
}

export interface Login {
  server: ServerAddress;
  username: string;
}

const APP_PASSWORD = 'needs an app password';
const appPassword = (where: string): string => `${APP_PASSWORD}, not your usual one. Create it ${where}`;
const switchOn = (where: string): string => `needs IMAP switched on first, in its webmail under ${where}.`;
const authorisationCode =
  'needs IMAP switched on in its webmail settings, and the authorisation code shown there as the password.';

const zoho = (region: string): Provider[] => {
  const suffix = region.replaceAll('.', '\\.');
  const advice = `${switchOn('Settings > Mail Accounts > IMAP Access')} With two-factor login it also needs an app password.`;
  return [
    { name: 'Zoho', server: `imap.zoho.${region}`, domains: new RegExp(`^zoho(mail)?\\.${suffix}$`), advice },
    { name: 'Zoho', server: `imappro.zoho.${region}`, exchangers: new RegExp(`\\.zoho\\.${suffix}$`), advice },
  ];
};

const PROVIDERS: Provider[] = [
  {
    name: 'Google',
    server: 'imap.gmail.com',
    domains: /^(gmail|googlemail)\.com$/,
    exchangers: /\.(google|googlemail)\.com$/,
    hosts: /^imap\.googlemail\.com$/,
    advice: appPassword('at https://myaccount.google.com/apppasswords (2-Step Verification must be on).'),
    oauth: 'google',
    filesSentMail: true,
  },
  {
    name: 'Microsoft',
    server: 'outlook.office365.com',
    domains: /^(outlook|hotmail|live|msn)\.(com|(com?\.)?[a-z]{2})$|\.onmicrosoft\.com$/,
    exchangers: /\.(protection\.outlook\.com|mx\.microsoft)$/,
    hosts: /^imap-mail\.outlook\.com$|^outlook\.office\.com$/,
    advice: 'accepts no password over IMAP. Sign in with OAuth: `email-mcp setup`, or `--oauth microsoft`.',
    oauth: 'microsoft',
    smtp: 'smtp.office365.com:587',
    filesSentMail: true,
  },
  {
    name: 'iCloud',
    server: 'imap.mail.me.com',
    domains: /^(icloud|me|mac)\.com$/,
    exchangers: /\.mail\.icloud\.com$/,
    advice: appPassword('under Sign-In and Security at https://account.apple.com'),
    loginIsLocalPart: true,
    smtp: 'smtp.mail.me.com:587',
  },
  {
    name: 'Yahoo',
    server: 'imap.mail.yahoo.com',
    domains: /^(?!yahoo\.co\.jp)(yahoo|ymail|rocketmail)\.(com|(com?\.)?[a-z]{2})$/,
    advice: appPassword('at https://login.yahoo.com/account/security'),
  },
  {
    name: 'AOL',
    server: 'imap.aol.com',
    domains: /^(aol|aim)\.com$/,
    advice: appPassword('at https://login.aol.com/account/security'),
  },
  {
    name: 'Fastmail',
    server: 'imap.fastmail.com',
    domains: /^fastmail\.(com|fm)$/,
    exchangers: /\.messagingengine\.com$/,
    advice: appPassword('at https://app.fastmail.com/settings/security'),
  },
  {
    name: 'Proton Mail',
    server: '127.0.0.1:1143',
    smtp: '127.0.0.1:1025',
    filesSentMail: true,
    domains: /^(proton\.me|protonmail\.(com|ch)|pm\.me)$/,
    exchangers: /\.protonmail\.ch$/,
    advice: 'needs Proton Mail Bridge running on this computer, and the password that Bridge shows.',
  },
  {
    name: 'GMX',
    server: 'imap.gmx.net',
    smtp: 'mail.gmx.net',
    domains: /^gmx\.(net|de|at|ch)$/,
    advice: switchOn('Settings > POP3 & IMAP'),
  },
  {
    name: 'GMX',
    server: 'imap.gmx.com',
    smtp: 'mail.gmx.com',
    domains: /^gmx\.(com|us|fr|es|co\.uk)$/,
    advice: switchOn('Settings > POP3 & IMAP'),
  },
  {
    name: 'WEB.DE',
    server: 'imap.web.de',
    smtp: 'smtp.web.de:587',
    domains: /^web\.de$/,
    advice: switchOn('Settings > POP3 & IMAP'),
  },
  ...['com', 'eu', 'in', 'com.au'].flatMap(zoho),
  { name: '163 Mail', server: 'imap.163.com', domains: /^163\.com$/, advice: authorisationCode },
  { name: '126 Mail', server: 'imap.126.com', domains: /^126\.com$/, advice: authorisationCode },
  { name: 'QQ Mail', server: 'imap.qq.com', domains: /^(qq|foxmail)\.com$/, advice: authorisationCode },
  { name: 'Strato', server: 'imap.strato.de', exchangers: /\.rzone\.de$/ },
];

export function domainOf(address: string): string {
  return address.includes('@') ? address.slice(address.lastIndexOf('@') + 1).toLowerCase() : '';
}

export function loginAt(provider: Provider, address: string, protocol: Protocol = 'imap'): Login {
  if (protocol === 'smtp') return { server: smtpOf(provider), username: address };
  const isShort = provider.loginIsLocalPart && provider.domains?.test(domainOf(address));
  return { server: parseServer({ host: provider.server }), username: isShort ? address.replace(/@.*/, '') : address };
}

/** Where and as whom to log in, if the address's domain says so. */
export function knownLogin(address: string): Login | undefined {
  const provider = providerOfDomain(domainOf(address));
  return provider && loginAt(provider, address);
}

function smtpOf({ server, smtp }: Provider): ServerAddress {
  return parseServer({ host: smtp ?? server.replace(/^imap/, 'smtp') }, 'smtp');
}

/** The SMTP server that goes with an IMAP server. */
export function knownSmtp({ server, username }: Login): ServerAddress | undefined {
  const provider = providerOfServer(server);
  if (provider && isPersonalMicrosoftAccount(username) && provider.oauth === 'microsoft')
    return smtpOf({ ...provider, smtp: 'smtp-mail.outlook.com:587' });
  return provider && smtpOf(provider);
}

export function providerOfSmtp({ host, port }: ServerAddress): Provider | undefined {
  const usual = host.replace('smtp-mail.outlook.com', 'smtp.office365.com');
  return PROVIDERS.find(
    (provider) => smtpOf(provider).host === usual && (!isLoopback(host) || smtpOf(provider).port === port),
  );
}

/** The address that a login stands for, where it tells. */
export function fullAddressOf(account: ServerAddress & { username: string }): string | undefined {
  if (account.username.includes('@')) return account.username;
  return providerOfServer(account)?.loginIsLocalPart ? `${account.username}@icloud.com` : undefined;
}

/** Providers show an app password in groups of four, and the spaces are no part of it. */
export function withoutGrouping(password: string): string {
  const bare = password.replace(/\s/g, '');
  return /^([a-z\d]{4}-?){4}$/i.test(bare) ? bare : password;
}

export function asProviderTakesIt(server: ServerAddress, password: string): string {
  return providerOfServer(server)?.advice?.startsWith(APP_PASSWORD) ? withoutGrouping(password) : password;
}

export function isPersonalMicrosoftAccount(address: string): boolean {
  return providerOfDomain(domainOf(address))?.oauth === 'microsoft' && !/\.onmicrosoft\.com$/i.test(address);
}

export function providerOfDomain(domain: string): Provider | undefined {
  return PROVIDERS.find(({ domains }) => domains?.test(domain));
}

export function providerOfExchanger(exchanger: string): Provider | undefined {
  return PROVIDERS.find(({ exchangers }) => exchangers?.test(exchanger));
}

export function providerOfServer({ host, port }: ServerAddress): Provider | undefined {
  return PROVIDERS.find(({ server, hosts }) => server === host || server === `${host}:${port}` || hosts?.test(host));
}

export function oauthHost(kind: Grant['provider']): string {
  return PROVIDERS.find(({ oauth }) => oauth === kind)?.server ?? '';
}

/** What this server's provider asks of its users before they can log in, as a sentence. */
export function loginAdvice(server: ServerAddress): string | undefined {
  const provider = providerOfServer(server);
  return provider?.advice && `${provider.name} ${provider.advice}`;
}
