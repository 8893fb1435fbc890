import { isTag, isText, type ParentNode } from 'domhandler';
import type { VisibleText } from '../text/invisible-characters.ts';
import { Stylesheet } from './css.ts';
import { chooseLinks } from './link-choice.ts';
import { type Link, type LinkMode, showsItsAddress, writeAddresses } from './links.ts';
import { eraseNavigation } from './navigation.ts';
import { parseHtml } from './parse.ts';
import type { PictureMarks } from './picture-marks.ts';
import { type Found, Renderer } from './renderer.ts';
import { eraseRepeatedAlts, eraseSecondVariants } from './repeats.ts';
import { PAGE } from './visibility.ts';
import type { Word } from './words.ts';

export interface HtmlText extends VisibleText {
  linksShortened: boolean;
  /** What it has in place of text, if it has none. */
  onlyHas?: 'pictures' | 'nothing';
  links?: Pick<Link, 'label' | 'url'>[];
}

const TOO_MANY_STYLES =
  '[This message has too many styles to follow them all, so some of its text may be hidden from a person.]';

/** What a person sees of an HTML document, as compact Markdown-like text. Nothing is fetched. */
export function htmlToText(html: string, mode: LinkMode, marks?: PictureMarks): HtmlText {
  const document = parseHtml(html);
  const found: Found = { sheet: new Stylesheet(), tables: 0, marks };
  collect(document, found);
  const quirksMode = !/^\s*(<\?xml[^>]*>\s*)?<!doctype/i.test(html.slice(0, 500));
  const renderer = new Renderer(found, mode !== 'none', quirksMode);
  renderer.drawChildren(document, PAGE);
  const { out, hidden, hasWords, pictures } = renderer;
  eraseSecondVariants(out.words, renderer.narrowOnly);
  const links = renderer.links.filter(({ words, standIn }) => !(standIn ?? words[0])?.isErased);
  const shown = out.words.filter(({ isErased }) => !isErased);
  if (mode === 'none') eraseNavigation(shown, links);
  const chosen = addressesFor(mode, links, shown);
  for (const word of [...chosen].flatMap(({ words }) => (words.length > 1 ? [] : words))) renderer.alts.delete(word);
  eraseRepeatedAlts(out.words, renderer.alts);
  writeAddresses(links, chosen);
  const written = new Set([...chosen].map(({ url }) => url));
  const besideWords = pictures ? 'pictures' : 'nothing';
  return {
    text: out.finish() + (found.sheet.isExhausted ? `\n\n${TOO_MANY_STYLES}` : ''),
    hidden,
    linksShortened: mode === 'auto' && links.some((link) => !written.has(link.url) && !showsItsAddress(link)),
    onlyHas: hasWords ? undefined : besideWords,
    links: links.map(({ label, url, isPicture }) => ({ label: isPicture ? '' : label, url })),
  };
}

function addressesFor(mode: LinkMode, links: Link[], words: Word[]): Set<Link> {
  if (mode === 'auto') return chooseLinks(links, words);
  const firstTo = new Map(links.toReversed().map((link) => [link.url, link]));
  const addsAddress = (link: Link): boolean => (link.label ? !showsItsAddress(link) : firstTo.get(link.url) === link);
  return new Set(mode === 'all' ? links.filter(addsAddress) : []);
}

/** Styles apply wherever they stand. */
function collect(parent: ParentNode, found: Found): void {
  for (const element of parent.children.filter(isTag)) {
    const [css] = element.children;
    if (element.name === 'base') found.base ??= /^https?:\/\/.{1,200}$/i.exec(element.attribs.href ?? '')?.[0];
    if (element.name === 'table') found.tables++;
    if (element.name !== 'style') collect(element, found);
    else if (css && isText(css)) found.sheet.add(css.data, element.attribs.media);
  }
}
