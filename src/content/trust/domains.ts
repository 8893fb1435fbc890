import { domainToASCII } from 'node:url';
import { parse } from 'tldts';

/** These also end the names of files and programs. */
const AMBIGUOUS_ENDING = /\.(ai|as|cc|do|in|io|is|it|md|me|ml|mm|no|pl|pm|ps|py|rs|sh|so|to)$/i;
const PLAIN_ENDING = /\.(com|org|net|gov|edu|info|biz|example|test|[a-z]{2})$/i;

/** The part of a host's name that its owner registered. */
export function domainOf(host: string): string {
  const name = (domainToASCII(host) || host).toLowerCase().replace(/\.$/, '');
  return parse(name).domain ?? name;
}

/** The host that a person would take this word to name: it is a web address, a mail address or a plain domain. */
export function hostShownBy(word: string): string | undefined {
  const [, lead, host] =
    /^(https?:\/\/|www\.|[\w.+-]+@)?((?:[\p{L}\p{N}-]+\.)+\p{L}{2,})\.?(?::\d+)?(?:[/?#].*)?$/iu.exec(word) ?? [];
  if (!host || lead) return host;
  const isKnown = parse(host).isIcann || /\.(example|test)$/i.test(host);
  return isKnown && PLAIN_ENDING.test(host) && !AMBIGUOUS_ENDING.test(host) && !/\.[A-Z][a-z]+$|\.NET$/.test(host)
    ? host
    : undefined;
}
