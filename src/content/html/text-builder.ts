import { joinWords, textOf, type Word, wrap } from './words.ts';

/** `box` is the edge of an inline box: a space, except beside the marks that belong to a price or end a sentence. */
export const Gap = { none: 0, box: 1, space: 2, line: 3, paragraph: 4 } as const;

/** A stretch of output, as indexes of words. */
export interface Span {
  start: number;
  end: number;
  /** Line breaks inside it. */
  breaks: number;
}

const MAX_PREFIX_CHARS = 24;
const ITEM = String.raw`(?:\d{1,3}\. ?|[-•·] )?!?\[[^\n]{1,150}[\])](?=\n|$)`;
/** The empty line between two lines that are each only a link or a picture, as in a menu. */
const SPACED_ITEMS = new RegExp(`^(${ITEM}\n)\n(?=${ITEM})`, 'gm');

/** Collects text and the gaps between it. A gap is written only once text follows, and can be changed later. */
export class TextBuilder {
  readonly words: Word[] = [];
  private pending: number = Gap.none;
  private prefix = '';
  private lastPrefix = '';
  private marker = '';
  private breaks = 0;

  gap(size: number): void {
    this.pending = Math.max(this.pending, size);
  }

  /** A second line break in a row makes an empty line. */
  lineBreak(): void {
    this.pending = this.pending >= Gap.line ? Gap.paragraph : Gap.line;
  }

  write(text: string): Word {
    if (this.pending >= Gap.line) this.breaks++;
    const word = { before: this.pendingText(text), marker: this.marker, text };
    this.words.push(word);
    this.pending = Gap.none;
    this.marker = '';
    this.lastPrefix = this.prefix;
    return word;
  }

  /** Puts `marker` before the first text that `draw` writes, if it writes any. */
  marked(marker: string, draw: () => void): void {
    const [outer, start] = [this.marker, this.words.length];
    this.marker = marker.startsWith('#') && outer.length < MAX_PREFIX_CHARS ? outer + marker : marker;
    draw();
    this.marker = this.words.length === start ? outer : '';
  }

  /** Starts every line that `draw` writes with `prefix`. */
  indented(prefix: string, draw: () => void): void {
    const outer = this.prefix;
    if (outer.length < MAX_PREFIX_CHARS) this.prefix += prefix;
    draw();
    this.prefix = outer;
  }

  span(draw: () => void): Span {
    const [start, breaksBefore] = [this.words.length, this.breaks];
    draw();
    const startsLine = this.words[start]?.before.includes('\n') ? 1 : 0;
    return { start, end: this.words.length, breaks: Math.max(0, this.breaks - breaksBefore - startsLine) };
  }

  wordsIn({ start, end }: Span): Word[] {
    return this.words.slice(start, end);
  }

  textOf(span: Span): string {
    return textOf(this.wordsIn(span));
  }

  /** Puts the same words, from `start` on, in another order. */
  reorder(start: number, words: Word[]): void {
    this.words.splice(start, words.length, ...words);
  }

  /** Draws a span up to the text before it, with `separator` between them. */
  joinUp({ start }: Span, separator: string): void {
    const word = this.words[start];
    if (!word) return;
    if (word.before.includes('\n')) this.breaks--;
    word.before = separator;
  }

  flatten({ start, end }: Span): void {
    for (let at = start + 1; at < end; at++) {
      if (this.words[at]?.before.includes('\n')) this.joinUp({ start: at, end, breaks: 0 }, ' ');
    }
  }

  prepend({ start }: Span, text: string): void {
    const word = this.words[start];
    if (word) word.marker = text + word.marker;
  }

  wrap({ start, end }: Span, opening: string, closing: string): void {
    if (end > start) wrap([...new Set([this.words[start], this.words[end - 1]])] as Word[], opening, closing);
  }

  finish(): string {
    return joinWords(this.words).replace(/^\n+/, '').replace(SPACED_ITEMS, '$1');
  }

  private pendingText(next: string): string {
    if (!this.words.length) return `\n${this.prefix}`;
    if (this.pending === Gap.box) {
      return /^[.,;:!?%)]/.test(next) || /^[\p{Sc}(]$/u.test(this.words.at(-1)?.text.slice(-2).trim() ?? '') ? '' : ' ';
    }
    if (this.pending < Gap.line) return this.pending === Gap.space ? ' ' : '';
    const shared = this.prefix.startsWith(this.lastPrefix) ? this.lastPrefix : this.prefix;
    return `${this.pending === Gap.paragraph ? `\n${shared.trimEnd()}` : ''}\n${this.prefix}`;
  }
}
