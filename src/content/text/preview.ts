// The first thing worth reading in a message.
import { oneLine } from '../../support/text.ts';
import { attributionStart, headerBlocks } from '../quotes/introductions.ts';
import { unmarked } from '../quotes/lines.ts';

export interface Preview {
  text: string;
  /** The sender's own words have ended, so more of the message would add nothing. */
  isFinished: boolean;
  /** It has none of them so far. */
  isOnlyQuoted: boolean;
}

const LOOKED_AT_CHARS = 30_000;
const OFFER_CHARS = 170;
const SEEING =
  /\b(view|read|open|see|display|show)|an(sehen|zeigen|gezeigt)|dargestellt|öffnen|lesen|voir|affich|consult|\bver\b|visualiz|bekijk|lees|\bvis\b|zobacz|откр|表示|查看/i;
const IN_BROWSER =
  /brows|navigat|navegador|web ?(page|site version)|online|en ligne|przeglądar|webbläsare|браузер|ブラウザ|浏览器|(trouble|problems?|difficulty|not|n.t|unable to|nicht) .{0,25}(e-?mail|message|correctly|properly|images|richtig|korrekt)/i;
const NAMES_ITSELF = /\b(this|it|e-?mail|message|newsletter|diese[ns]?|ce|cet|este|questa|deze)\b/i;

/** Such as "Having trouble reading this? View it in your browser." */
export function isBrowserOffer(line: string): boolean {
  const text = line.slice(0, 1_000).replace(/https?:\S+/g, '');
  if (text.length > OFFER_CHARS) return false;
  const isShort = text.trim().split(/\s+/).length <= 8;
  return (
    /^\W*(web ?(version|view|ansicht)|online[ -]?version|version (web|en ligne))\W*$/i.test(text) ||
    (SEEING.test(text) && IN_BROWSER.test(text) && (isShort || NAMES_ITSELF.test(text)))
  );
}

/** One line, without quoted history where the sender has written anything. */
export function previewOf(body: string): Preview {
  const all = body.slice(0, LOOKED_AT_CHARS).split('\n');
  const contents = all.map((line) => unmarked(line).trim());
  const isQuoted = (at: number): boolean => unmarked(all[at] ?? '') !== (all[at] ?? '');
  const skipped = new Set(all.flatMap((_, at) => (isQuoted(at) ? at : [])));
  const hasQuote = skipped.size > 0;
  for (const at of [...skipped].filter((one) => !isQuoted(one - 1))) {
    for (let above = attributionStart(contents, at, () => true); above < at; above++) skipped.add(above);
  }
  for (const [at, line] of contents.slice(0, 12).entries()) {
    const hasAddress = /https?:/.test(line + (contents[at + 1] ?? '') + (contents[at + 2] ?? ''));
    if (hasAddress && isBrowserOffer(line))
      for (const gone of [at, at + 1, at + 2].filter((n) => n === at || /^\W?https?:\S+ ?\W?$/.test(contents[n] ?? '')))
        skipped.add(gone);
  }
  const textOf = (start: number, end: number, keepsAll = false): string =>
    oneLine(
      contents
        .slice(start, end)
        .filter((_, n) => keepsAll || !skipped.has(start + n))
        .join(' ')
        .replace(/([-=_*~#])\1{3,}/g, ' '),
    );
  const [history] = headerBlocks(contents, () => false);
  const own = textOf(0, history?.start ?? all.length);
  // After a greeting alone, the answer is below the quote.
  const isFinished = !!own && (!!history || (hasQuote && isQuoted(all.length - 1) && !/[,:]$/.test(own)));
  const text = own || textOf(history?.end ?? 0, all.length);
  return { text: text || textOf(0, all.length, true), isFinished, isOnlyQuoted: !text && hasQuote };
}
