import { Resolver } from 'node:dns/promises';
import { get } from 'node:https';
import { domainToASCII } from 'node:url';
import { DomUtils, parseDocument } from 'htmlparser2';
import { getDomain } from 'tldts';
import { DISCOVERY_MS } from '../../support/limits.ts';
import { deadline, unlessAborted } from '../../support/time.ts';
import { type Protocol, parseServer } from '../server-address.ts';
import { domainOf, type Login, loginAt, providerOfDomain, providerOfExchanger } from './known-providers.ts';

export interface Discovery extends Login {
  /** Where the answer came from, for the person who must confirm it. */
  source: string;
}

const AUTOCONFIG_BYTES = 200_000;
const MAX_REDIRECTS = 3;
/** Some autoconfig servers demand an address. They get this local part in place of the person's. */
const STAND_IN = 'autoconfig-user';

/** The address whose server is sought. */
interface Quest {
  address: string;
  protocol: Protocol;
}

const SERVICE_RECORDS = { imap: '_imap', smtp: '_submission' };

/** The server of an address, or undefined. Only the domain is sent anywhere. */
export async function discover(
  address: string,
  { onlyKnown = false, protocol = 'imap' as Protocol } = {},
): Promise<Discovery | undefined> {
  const quest = { address, protocol };
  const domain = domainToASCII(domainOf(address));
  if (!/^[\w-]+(\.[\w-]+)+$/.test(domain)) return undefined;
  const known = providerOfDomain(domain);
  if (known) return { ...loginAt(known, address, protocol), source: `the settings for ${known.name}` };

  const { signal, end } = deadline(DISCOVERY_MS, () => new Error('Discovery took too long.'));
  const resolver = new Resolver({ timeout: 1_500, tries: 2 });
  const exchanger = firstExchanger(resolver, domain);
  const fromFile = (url: string): Promise<Discovery | undefined> => byAutoconfig(new URL(url), quest, signal);
  const fromDatabase = (name: string | null): Promise<Discovery | undefined> | undefined =>
    name ? fromFile(`https://autoconfig.thunderbird.net/v1.1/${name}`) : undefined;
  const file = `mail/config-v1.1.xml?emailaddress=${STAND_IN}%40${domain}`;
  const elsewhere = (): (Promise<Discovery | undefined> | undefined)[] => [
    fromFile(`https://autoconfig.${domain}/${file}`),
    fromFile(`https://${domain}/.well-known/autoconfig/${file}`),
    byServiceRecord(resolver, `${SERVICE_RECORDS[protocol]}s._tcp.${domain}`, 'tls', quest),
    byServiceRecord(resolver, `${SERVICE_RECORDS[protocol]}._tcp.${domain}`, 'starttls', quest),
    fromDatabase(domain),
    exchanger.then((host) => fromDatabase(getDomain(host))),
  ];
  // All start at once; the order is how far each is trusted.
  const attempts = [exchanger.then((host) => byExchanger(host, quest)), ...(onlyKnown ? [] : elsewhere())].map(
    (attempt) => attempt && unlessAborted(signal, attempt).catch(() => undefined),
  );
  try {
    for (const attempt of attempts) {
      const found = await attempt;
      if (found) return found;
    }
    return undefined;
  } finally {
    end();
    resolver.cancel();
  }
}

async function firstExchanger(resolver: Resolver, domain: string): Promise<string> {
  const [first] = (await resolver.resolveMx(domain)).sort((a, b) => a.priority - b.priority);
  return first?.exchange.toLowerCase() ?? '';
}

function byExchanger(host: string, { address, protocol }: Quest): Discovery | undefined {
  const provider = providerOfExchanger(host);
  return (
    provider && {
      ...loginAt(provider, address, protocol),
      source: `the domain's MX record, which points to ${provider.name}`,
    }
  );
}

async function byServiceRecord(
  resolver: Resolver,
  name: string,
  security: string,
  { address, protocol }: Quest,
): Promise<Discovery | undefined> {
  const [first] = (await resolver.resolveSrv(name)).sort((a, b) => a.priority - b.priority || b.weight - a.weight);
  // A target of "." says that the service is not offered.
  if (!first?.name) return undefined;
  const server = parseServer({ host: first.name, port: String(first.port), security }, protocol);
  return { server, username: address, source: "the domain's SRV record" };
}

async function byAutoconfig(
  url: URL,
  { address, protocol }: Quest,
  signal: AbortSignal,
): Promise<Discovery | undefined> {
  const document = parseDocument(await download(url, signal), { xmlMode: true });
  const [localPart = '', domain = ''] = address.split('@');
  const placeholders: Record<string, string> = { ADDRESS: address, LOCALPART: localPart, DOMAIN: domain };
  const offers = DomUtils.getElementsByTagName(protocol === 'imap' ? 'incomingServer' : 'outgoingServer', document)
    .filter(({ attribs }) => attribs.type === protocol)
    .map((server) => (tag: string): string => {
      const text = DomUtils.textContent(DomUtils.getElementsByTagName(tag, server, true, 1)).trim();
      return text
        .replaceAll(STAND_IN, '%EMAILLOCALPART%')
        .replace(/%EMAIL(ADDRESS|LOCALPART|DOMAIN)%/g, (_, name) => placeholders[name] ?? '');
    });
  const field = ['SSL', 'STARTTLS'].flatMap((kind) => offers.filter((offer) => offer('socketType') === kind))[0];
  if (!field) return undefined;
  const server = parseServer(
    {
      host: field('hostname'),
      port: field('port') || undefined,
      security: field('socketType'),
    },
    protocol,
  );
  return { server, username: field('username') || address, source: `the autoconfig file at ${url.host}` };
}

/** HTTPS only: `get` refuses a redirect to anything else. */
function download(url: URL, signal: AbortSignal, redirectsLeft = MAX_REDIRECTS): Promise<string> {
  return new Promise((resolve, reject) => {
    get(url, { signal, agent: false }, (response) => {
      const { location } = response.headers;
      let text = '';
      response.setEncoding('utf8').on('error', reject);
      response.on('data', (chunk: string) => {
        text += chunk;
        if (text.length > AUTOCONFIG_BYTES) response.destroy(new Error('The file is too large.'));
      });
      response.on('end', () => {
        const isRedirect = location && redirectsLeft > 0 && URL.canParse(location, url.href);
        if (response.statusCode === 200) resolve(text);
        else if (isRedirect) resolve(download(new URL(location, url), signal, redirectsLeft - 1));
        else reject(new Error('There is no file.'));
      });
    }).on('error', reject);
  });
}
