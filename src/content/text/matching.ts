// Finds text as a person means it: in any case, with or without accents, and across line breaks.
import { fold } from '../../support/text.ts';

const PLAIN_SIGNS = new Map(
  Object.entries({ '’': "'", '‘': "'", ʼ: "'", '“': '"', '”': '"', '–': '-', '‑': '-', '\xa0': ' ' }),
);
const LIGATURES = new Map(Object.entries({ ss: 'ß', ae: 'æ', oe: 'œ' }));
/** Between two words there may be a line break, with the marks of a quote, a table or emphasis. */
const BETWEEN_WORDS = '[\\s>|*~]+';
const known = new Map<string, string>();

/** Letter for letter, so that places in it are places in the original. */
export function plainLetters(text: string): string {
  return text.replace(/[^\0-@[-\x7f]/g, (letter) => {
    const plain =
      known.get(letter) ??
      PLAIN_SIGNS.get(letter) ??
      [fold(letter), letter.toLowerCase()].find(({ length }) => length === 1) ??
      letter;
    known.set(letter, plain);
    return plain;
  });
}

export function escaped(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
}

export class Phrase {
  private readonly pattern: RegExp;

  constructor(
    text: string,
    private readonly matchCase = false,
  ) {
    const spelt = (word: string): string =>
      escaped(plainLetters(word).replace(/[ßæœ]/g, fold)).replace(
        /ss|ae|oe/g,
        (pair) => `(?:${pair}|${LIGATURES.get(pair)})`,
      );
    this.pattern = new RegExp(
      text
        .split(' ')
        .map(matchCase ? escaped : spelt)
        .join(BETWEEN_WORDS),
    );
  }

  /** -1 if it is not there. The text is in NFC. */
  indexIn(text: string): number {
    return (this.matchCase ? text : plainLetters(text)).search(this.pattern);
  }
}
