// What a preview passes over: menus, and the line that offers the mail in a browser.
import { sum } from '../../support/collections.ts';
import { isBrowserOffer } from '../text/preview.ts';
import type { Link } from './links.ts';
import { linesOf, termsOf, textOf, type Word } from './words.ts';

/** A longer label, or a larger one, is a headline. */
const [MENU_LABEL_TERMS, HEADLINE_PX] = [3, 18];

export function eraseNavigation(words: Word[], links: Link[]): void {
  const linkOf = new Map(links.flatMap((link) => link.words.map((word) => [word, link])));
  const isMenuItem = (link: Link | undefined): boolean =>
    !!link && termsOf(link.label).length <= MENU_LABEL_TERMS && link.fontPx < HEADLINE_PX;
  const termsIn = (some: Word[]): number => sum(some.map(({ text }) => termsOf(text).length));
  const lines = linesOf(words).filter((line) => line.some((word) => linkOf.has(word)));
  const isNavigation = (line: Word[]): boolean =>
    termsIn(line.filter((word) => !isMenuItem(linkOf.get(word)))) <= termsIn(line) / 5 || isBrowserOffer(textOf(line));
  const erased = lines.filter(isNavigation).flat();
  if (termsIn(erased) < termsIn(words)) for (const word of erased) word.isErased = true;
  for (const { standIn } of links) if (standIn) standIn.isErased = true;
}
