// The pieces of text that a page is drawn into. They can be changed until they are joined.

export interface Word {
  /** The gap before it. */
  before: string;
  /** Of its heading or list item. */
  marker: string;
  text: string;
  isErased?: boolean;
}

/** Puts marks around words, inside the mark of their heading or list item. */
export function wrap(all: Word[], opening: string, closing: string, isOneLine = false): void {
  const words = all.filter(({ isErased }) => !isErased);
  const [first, last] = [words[0], words.at(-1)];
  if (!first || !last) return;
  if (isOneLine) for (const word of words.slice(1)) if (word.before.includes('\n')) word.before = ' ';
  first.text = opening + first.text;
  last.text += closing;
}

export function textOf(words: Word[]): string {
  return words.map(({ before, marker, text }, n) => (n ? before + marker + text : text)).join('');
}

export function linesOf(words: Word[]): Word[][] {
  const lines: Word[][] = [];
  for (const word of words) {
    if (word.before.includes('\n') || !lines.length) lines.push([]);
    lines.at(-1)?.push(word);
  }
  return lines;
}

/** An erased word leaves the wider of the gaps around it, and its marker. */
export function joinWords(words: Word[]): string {
  const width = (gap: string): number => gap.split('\n').length * 100 + gap.length;
  let [text, gap, marker] = ['', '', ''];
  for (const word of words) {
    if (word.before.includes('\n')) marker = '';
    if (width(word.before) > width(gap) || word.before.endsWith('> ')) gap = word.before;
    marker ||= word.marker;
    if (word.isErased) continue;
    text += gap + marker + word.text;
    [gap, marker] = ['', ''];
  }
  return text;
}

export function termsOf(text: string): string[] {
  return text.toLowerCase().match(/\p{Ideographic}|[\p{L}\p{N}]+/gu) ?? [];
}
