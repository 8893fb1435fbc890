import { visibleText } from '../text/invisible-characters.ts';
import { unwrapped } from '../text/redirects.ts';
import { type Word, wrap } from './words.ts';

/** `none` gives words alone, for previews. */
export type LinkMode = 'auto' | 'all' | 'none';

/** A link as it was drawn. Its address is written in only once all of them are known. */
export interface Link {
  url: string;
  /** Empty for a picture with no words. */
  label: string;
  words: Word[];
  /** What stands for it where it has no label, or one too long for brackets. It shows only with the address. */
  standIn?: Word | undefined;
  isButton: boolean;
  isPicture: boolean;
  /** It stands in a table that only places things, as in mail that was designed and not typed. */
  isInLayout: boolean;
  fontPx: number;
}

/** Where a link leads, if that is somewhere a person could go. */
export function targetOf(href: string | undefined, base: string | undefined): string | undefined {
  const url = unwrapped(
    visibleText(href ?? '')
      .text.trim()
      .replace(/[\t\n]/g, '')
      .replaceAll(' ', '%20'),
  );
  if (/^(\/\/|www\.)/i.test(url)) return `https://${url.replace(/^\/\//, '')}`;
  if (/^(javascript|vbscript|data|cid|blob|about):/i.test(url)) return undefined;
  if (/^[a-z][a-z\d+.-]{1,30}:/i.test(url)) return url;
  return url && !url.startsWith('#') && URL.canParse(url, base) ? new URL(url, base).href : undefined;
}

/** Its label is its address already. */
export function showsItsAddress({ label, url }: Link): boolean {
  const bare = (text: string): string => text.replace(/^(mailto:|tel:|https?:\/\/)|\/$/gi, '').toLowerCase();
  const digits = (text: string): string => text.replace(/\D/g, '');
  return bare(label) === bare(url) || (/^tel:/i.test(url) && digits(label) === digits(url));
}

/** Writes the addresses of `chosen` into the text. */
export function writeAddresses(links: Link[], chosen: Set<Link>): void {
  for (const link of links) {
    const { standIn, words, url } = link;
    if (chosen.has(link)) wrap(standIn ? [standIn] : words, '[', `](${url})`, true);
    else if (standIn) standIn.isErased = true;
  }
}
