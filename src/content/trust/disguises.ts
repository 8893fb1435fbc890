// Text that shows one domain and stands for another.
import { isIP } from 'node:net';
import { groupBy } from '../../support/collections.ts';
import type { Address } from '../mime/addresses.ts';
import { domainOf, hostShownBy } from './domains.ts';

export interface Disguise {
  shown: string;
  real: string;
}

export interface LabelledLink {
  label: string;
  url: string;
}

/** With so many addresses on one site, a mail sends all its links through there. */
const ROUTED_LINKS = 4;
const COUNTER_HOST =
  /^(cl?i?c?ks?|links?|lnk|track\w*|tr?k?|redirect|go|url|e?m(ail)?|e|r|l|info|news\w*)[\d-]*\.|(^|\.)(list-manage|sendgrid|mandrillapp|awstrack|mailgun|mailjet|mjt|hubspotlinks\w*|rs6|cmail\d*|createsend\d*|exct|sendibt\d*|sendibm\d*|klclick\d*|pstmrk|mimecast\w*|cudasvc|sophos|trendmicro)\./i;
const COUNTER_PATH = /\/(click|clk|track\w*|redir\w*|ls|wf|c|r|l)\b/i;

/** Only for links whose whole label is an address. One that goes through a click counter is honest. */
export function disguisedLinks(links: LabelledLink[]): Disguise[] {
  const web = links.flatMap(({ label, url }) =>
    /^https?:/i.test(url) && URL.canParse(url) ? { label, url: new URL(url) } : [],
  );
  const suspects = web.flatMap(({ label, url }) => {
    const shown = label.length < 2_000 && !label.includes('@') && hostShownBy(label.trim());
    return shown && domainOf(shown) !== domainOf(url.hostname) ? { shown, url } : [];
  });
  if (!suspects.length) return [];
  const bySite = groupBy(new Set(web.map(({ url }) => url.href)), (href) => domainOf(new URL(href).hostname));
  const isCounter = (url: URL, shown: string): boolean => {
    const rest = url.pathname + url.search;
    if (isIP(url.hostname.replace(/[[\]]/g, '')) || url.username || url.hostname.includes(shown.toLowerCase()))
      return false;
    const passesOn = rest
      .toLowerCase()
      .split(/https?(?::|%3a)/)
      .slice(1)
      .some((part) => part.includes(domainOf(shown)));
    const hasToken = /(?=[\w-]*\d|[\w-]*[a-z][A-Z])[\w-]{10}/.test(rest.slice(0, 1_000));
    const isRouted = (bySite.get(domainOf(url.hostname))?.length ?? 0) >= ROUTED_LINKS;
    return passesOn || isRouted || (hasToken && (COUNTER_HOST.test(url.hostname) || COUNTER_PATH.test(url.pathname)));
  };
  const found = suspects
    .filter(({ url, shown }) => !isCounter(url, shown))
    .map(({ shown, url }) => ({ shown: domainOf(shown), real: url.hostname }));
  return [...new Map(found.map((one) => [`${one.shown} ${one.real}`, one])).values()];
}

/** A name such as "service@bank.example" before an address elsewhere. "via" says openly that it is passed on. */
export function disguisedName({ name, address }: Address): Disguise | undefined {
  const real = address.split('@').at(-1) ?? '';
  const words = name
    .slice(0, 300)
    .split(/[\s<>()[\]"',;]+/)
    .filter(Boolean);
  // Among other words, "News.com" is a brand.
  const shown = words
    .flatMap((word) => (words.length > 1 && /^\p{Lu}[^@]*$/u.test(word) ? [] : (hostShownBy(word) ?? [])))
    .map(domainOf);
  if (!shown[0] || !real.includes('.') || /\b(via|on behalf of)\b/i.test(name) || shown.includes(domainOf(real)))
    return undefined;
  return { shown: shown[0], real };
}
