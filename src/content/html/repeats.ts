// Words that a page holds twice and a person sees once.
import { shareOf } from '../../support/collections.ts';
import { termsOf, textOf, type Word } from './words.ts';

/** How many pieces of text on each side of a picture are beside it. */
const BESIDE = 8;
const SAME_SHARE = 0.75;

/** What only a phone shows goes where a wide screen shows the same. */
export function eraseSecondVariants(words: Word[], narrowOnly: Word[][]): void {
  if (!narrowOnly.length) return;
  const inVariants = new Set(narrowOnly.flat());
  const wide = new Set(words.filter((word) => !inVariants.has(word)).flatMap(({ text }) => termsOf(text)));
  for (const variant of narrowOnly) {
    const terms = termsOf(textOf(variant));
    const isSaid = (term: string): boolean => wide.has(term);
    const isRepeat = shareOf(terms, isSaid) >= SAME_SHARE && terms.filter((term) => /\d/.test(term)).every(isSaid);
    if (isRepeat || !terms.length) for (const word of variant) word.isErased = true;
  }
}

/** `alts` says of each picture's text whether it holds a place in a table. */
export function eraseRepeatedAlts(all: Word[], alts: Map<Word, boolean>): void {
  const words = alts.size ? all.filter(({ isErased }) => !isErased) : [];
  for (const [n, word] of words.entries()) {
    if (!alts.has(word)) continue;
    const beside = words.slice(Math.max(0, n - BESIDE), n + BESIDE + 1).filter((other) => !alts.has(other));
    const [own, near] = [termsOf(word.text), new Set(beside.flatMap(({ text }) => termsOf(text.slice(0, 500))))];
    const terms = own.length > 1 ? own.filter((term) => !/^(logo|icon|image|picture|photo|of)$/.test(term)) : own;
    // A long name is often cut short beside its picture.
    const isCutBeside = beside.some(
      ({ text }) =>
        /(\.\.\.|…)$/.test(text) && text.length > 15 && word.text.includes(text.replace(/\s*(\.\.\.|…)$/, '')),
    );
    if (!isCutBeside && !(terms.length && terms.every((term) => near.has(term)))) continue;
    if (alts.get(word)) word.text = '';
    else word.isErased = true;
  }
}
