// A server matches letter for letter. These are the texts to ask it for, so that it finds all that a person means.
import { fold, isAscii } from '../../support/text.ts';

/** What mail may write in another way: a space as a line break, a quote mark curly, any of them as an entity. */
const VARYING_SIGNS = /[\s'’‘ʼ"“”&<>–‑]+/;
const ACCENTED = /(?![a-z])\p{sc=Latin}/giu;
const ENTITY_ENDINGS = new Map(
  Object.entries({
    '\u0300': 'grave',
    '\u0301': 'acute',
    '\u0302': 'circ',
    '\u0303': 'tilde',
    '\u0308': 'uml',
    '\u030a': 'ring',
    '\u030c': 'caron',
    '\u0327': 'cedil',
  }),
);
const ENTITIES = new Map(Object.entries({ ß: 'szlig', ø: 'oslash', æ: 'aelig', œ: 'oelig' }));
/** A shorter run is in too much mail to narrow anything. Headers are short, and cheap to check. */
const TELLING_RUN = { header: 3, body: 5 };
const MOST_WORDS = 8;

/** Each of the lists holds a text that every match has. Undefined if the text itself is all there is to ask for. */
export function requiredTexts(text: string, where: keyof typeof TELLING_RUN, isName: boolean): string[][] | undefined {
  const words = text
    .split(VARYING_SIGNS)
    .map((word) => (isName ? word.replace(/,$/, '') : word))
    .filter(Boolean);
  const longest = words.toSorted((a, b) => b.length - a.length).slice(0, MOST_WORDS);
  const required = words
    .filter((word) => longest.includes(word))
    .flatMap((word) => {
      const runs = word.split(ACCENTED).filter(({ length }) => length > 1);
      if (isAscii(word)) return [[word]];
      return runs.some(({ length }) => length >= TELLING_RUN[where]) && runs[0] !== word
        ? runs.map((run) => [run])
        : [spellingsOf(word, where === 'body')];
    });
  return !required.length || required.flat().join('\n') === text ? undefined : required;
}

function spellingsOf(word: string, mayBeHtml: boolean): string[] {
  const accents = [...word.matchAll(ACCENTED)].slice(0, 3);
  const without = (at: number): string => word.slice(0, at) + fold(word.charAt(at)) + word.slice(at + 1);
  const plain = accents.length
    ? [word.normalize('NFD'), word.replace(ACCENTED, fold), ...accents.map(({ index }) => without(index))]
    : [];
  const encoded = (write: (code: number, letter: string) => string): string =>
    word.replace(/\P{ASCII}/gu, (letter) => `&${write(letter.codePointAt(0) ?? 0, letter)};`);
  const named = (code: number, letter: string): string => {
    const [base, mark = ''] = letter.normalize('NFD');
    return (
      ENTITIES.get(letter.toLowerCase()) ??
      (ENTITY_ENDINGS.has(mark) && isAscii(base ?? '') ? `${base}${ENTITY_ENDINGS.get(mark)}` : `#${code}`)
    );
  };
  const entities = mayBeHtml
    ? [encoded(named), encoded((code) => `#${code}`), encoded((code) => `#x${code.toString(16)}`)]
    : [];
  return [...new Set([word, ...plain, ...entities])];
}

/** "Ann Example" is also written "Example, Ann" and "Example Ann", and the other way round. */
export function otherNameOrders(name: string): string[] {
  const [, family, given] = /^([^@,]+), ([^@,]+)$/.exec(name) ?? [];
  if (family) return [`${given} ${family}`, `${family} ${given}`];
  const words = /[@,]/.test(name) ? [] : name.split(' ');
  return words.slice(1, 4).map((_, n) => `${words.slice(n + 1).join(' ')}, ${words.slice(0, n + 1).join(' ')}`);
}
