import { sum } from '../../collections.ts';
import { HEAVY_LINK_CHARS, HEAVY_LINK_COUNT } from '../../limits.ts';

/** `none` gives words alone, for previews. */
export type LinkMode = 'auto' | 'all' | 'none';

export const Gap = { none: 0, space: 1, line: 2, paragraph: 3 } as const;

/** A stretch of output, as indexes of words. */
export interface Span {
  start: number;
  end: number;
  /** Line breaks inside it. */
  breaks: number;
}

interface Word {
  before: string;
  text: string;
  /** Set on the last word of a link's label. */
  url?: string;
}

const MAX_PREFIX_CHARS = 24;
const ITEM = String.raw`(?:\d{1,3}\. ?|[-•·] )?!?\[[^\n]{1,150}[\])](?=\n|$)`;
/** The empty line between two lines that are each only a link or a picture, as in a menu. */
const SPACED_ITEMS = new RegExp(`^(${ITEM}\n)\n(?=${ITEM})`, 'gm');

/** Collects text and the gaps between it. A gap is written only once text follows, and can be changed later. */
export class TextBuilder {
  private readonly words: Word[] = [];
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

  write(text: string): void {
    if (this.pending >= Gap.line) this.breaks++;
    this.words.push({ before: this.pendingText(), text: this.marker + text });
    this.pending = Gap.none;
    this.marker = '';
    this.lastPrefix = this.prefix;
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

  textOf({ start, end }: Span): string {
    const words = this.words.slice(start, end);
    return words.map(({ before, text }, n) => (n ? before + text : text)).join('');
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
    if (word) word.text = text + word.text;
  }

  wrap(span: Span, mark: string): void {
    this.prepend(span, mark);
    this.words.push({ before: '', text: mark });
  }

  /** Makes a span, which must be the last one written, the label of a link. */
  link(span: Span, url: string): void {
    const before = this.words[span.start]?.before ?? '';
    const [, marker = '', label = ''] = /^((?:#+ |- |\d+\. )*)(.*)$/s.exec(this.textOf(span)) ?? [];
    this.words.length = span.start;
    this.words.push({ before, text: marker }, { before: '', text: label, url });
  }

  finish(mode: LinkMode): { text: string; linksShortened: boolean } {
    const urls = [...new Set(this.words.flatMap(({ url }) => url ?? []))];
    const isHeavy = urls.length > HEAVY_LINK_COUNT && sum(urls.map(({ length }) => length)) > HEAVY_LINK_CHARS;
    const linksShortened = mode === 'auto' && isHeavy;
    let previousUrl: string | undefined;
    const pieces = this.words.map(({ before, text, url }) => {
      // A picture, its headline and "read more" often all lead to one place.
      const isRepeat = linksShortened && url === previousUrl;
      previousUrl = url ?? previousUrl;
      if (!url || isRepeat) return before + text;
      if (!linksShortened) return `${before}[${text}](${url})`;
      return before + (isOwnAddress(text, url) ? text : `[${text}](${hostOf(url)})`);
    });
    return { text: pieces.join('').replace(/^\n+/, '').replace(SPACED_ITEMS, '$1'), linksShortened };
  }

  private pendingText(): string {
    if (!this.words.length) return `\n${this.prefix}`;
    if (this.pending < Gap.line) return this.pending === Gap.space ? ' ' : '';
    const shared = this.prefix.startsWith(this.lastPrefix) ? this.lastPrefix : this.prefix;
    return `${this.pending === Gap.paragraph ? `\n${shared.trimEnd()}` : ''}\n${this.prefix}`;
  }
}

function hostOf(url: string): string {
  if (!/^https?:/i.test(url)) return url.replace(/\?.*/, '');
  return URL.canParse(url) ? new URL(url).hostname.replace(/^www\./, '') : 'broken link';
}

/** The label is an address on the link's own host, so naming the host would add nothing. */
function isOwnAddress(label: string, url: string): boolean {
  return (
    /^\S+\.\S+$/.test(label) &&
    hostOf(/^https?:/i.test(label) ? label : `https://${label}`) === hostOf(url) &&
    !label.includes('@')
  );
}
