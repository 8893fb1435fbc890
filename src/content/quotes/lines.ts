// A message as lines of bare letters, which are the same however the text was wrapped, prefixed or converted.
import { fold } from '../../support/text.ts';

export interface Line {
  text: string;
  /** It starts with a quotation mark such as `>`. */
  isMarked: boolean;
  /** The text after those marks. */
  content: string;
  /** Its place in the message's letters. */
  start: number;
  end: number;
}

export interface Lettered {
  lines: Line[];
  letters: string;
  wordStarts: number[];
}

/** Some programs put the author's initials before the mark. `>From` is an mbox file's escape. */
const MARKS = /^(?!>From )(?:[ \t]{0,8}(?:\p{Lu}{0,3}>|\|(?= [^|]*$|$)))+ ?/u;
/** What one form of a message has and another lacks: links' addresses, pictures and the marks for them. */
const FORM =
  /\]\([^()\s]*(?:\([^()\s]*\)[^()\s]*)*\)|<(?:https?|mailto|tel):[^<>\s]*>|\[(?:cid|image|picture|mailto|https?):[^[\]]*\]|!\[[^[\]]*\]|^\s*\d{1,3}[.)] /gi;
const WORD = /[\p{Ideographic}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{Extended_Pictographic}✓✗]|[\p{L}\p{N}]+/gu;

export function wordsOf(text: string): string[] {
  return fold(text).match(WORD) ?? [];
}

export function lettered(text: string): Lettered {
  const [words, wordStarts]: [string[], number[]] = [[], []];
  let end = 0;
  const lines = text.split('\n').map((line): Line => {
    const [start, content] = [end, unmarked(line)];
    for (const word of wordsOf(content.replace(FORM, ' '))) {
      wordStarts.push(end);
      words.push(word);
      end += word.length;
    }
    return { text: line, isMarked: content.length < line.length, content: content.trim(), start, end };
  });
  return { lines, letters: words.join(''), wordStarts };
}

export function unmarked(line: string): string {
  return line.slice(MARKS.exec(line.slice(0, 200))?.[0].length ?? 0);
}

export function sizeOf({ start, end }: Line): number {
  return end - start;
}
