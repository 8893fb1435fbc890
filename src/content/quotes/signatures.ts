// The lines that a sender puts under every message.
import { sum } from '../../support/collections.ts';
import { type Line, sizeOf, wordsOf } from './lines.ts';

const [MOST_LINES, LINE_CHARS] = [40, 78];
/** A closing's lines, such as "Kind regards" and "Ann Example", have no more words than this. */
const CLOSING_WORDS = 4;
const REMEMBERED = 8;

export class Signatures {
  /** The letters with which the sender's latest passages ended. */
  private readonly endings: string[] = [];

  constructor(private readonly nameWords: string[]) {}

  /** The lines at the end of a passage of the sender's own that need no repeating. `isOpening` if it is their first. */
  repeatedIn(passage: Line[], letters: string, isOpening: boolean): Line[] {
    const filled = passage.filter(sizeOf);
    const end = filled.at(-1)?.end;
    const isKnown = ({ start }: Line): boolean =>
      this.endings.some((ending) => ending.includes(letters.slice(start, end)));
    const last = filled.slice(-MOST_LINES);
    const repeated = last.slice(last.findLastIndex((line) => !isKnown(line)) + 1);
    const shownLines = sum(repeated.map(({ content }) => Math.ceil(content.length / LINE_CHARS)));
    if (shownLines < 2) return [];

    const startsParagraph = (line: Line): boolean => {
      const above = passage[passage.indexOf(line) - 1];
      return !above || !sizeOf(above);
    };
    const name = repeated.findIndex((line) => this.isName(line));
    const first =
      name >= 0 ? name + 1 : afterClosing(repeated.slice(Math.max(0, repeated.findIndex(startsParagraph))), repeated);
    const isSignature =
      name >= 0 || this.endings.some((ending) => ending.endsWith(letters.slice(repeated[0]?.start, end)));
    const isAll = isOpening && repeated.length === filled.length && name < 0;
    const from = repeated[first];
    const isWithinParagraph =
      name < 0 && !repeated.some(startsParagraph) && repeated.some(({ content }) => /^\p{Ll}/u.test(content));
    return from && isSignature && !isAll && !isWithinParagraph ? passage.slice(passage.indexOf(from)) : [];
  }

  add(passage: Line[], letters: string): void {
    const last = passage.filter(sizeOf).slice(-MOST_LINES);
    if (last.length && this.endings.push(letters.slice(last[0]?.start, last.at(-1)?.end)) > REMEMBERED)
      this.endings.shift();
  }

  private isName(line: Line): boolean {
    return isShort(line) && wordsOf(line.content).some((word) => this.nameWords.includes(word));
  }
}

function isShort({ content }: Line): boolean {
  return content.split(/\s+/).length <= CLOSING_WORDS && !/[\d@|]/.test(content);
}

/** Someone may close with a name that is not in their From. Its place among `all` is after those lines. */
function afterClosing([first, second]: Line[], all: Line[]): number {
  const isGreeting =
    first && second && isShort(first) && (/[,!]$/.test(first.content) || second.content.split(' ').length === 1);
  const closing = isGreeting && isShort(second) ? 2 : Number(!!first && !first.content.includes(' ') && isShort(first));
  return all.indexOf(first as Line) + closing;
}
