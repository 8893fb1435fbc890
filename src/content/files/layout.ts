import { shareOf } from '../../support/collections.ts';
import { oneLine } from '../../support/text.ts';

/** A longer line may have wrapped, and is then no longer level with the lines beside it. */
const UNWRAPPED_CHARS = 70;

/** Empty cells keep their places, so that each value stays under its heading. */
export function tableRow(cells: string[]): string {
  const lists = cells.some((cell) => cell.includes('\n'))
    ? Array.from(cells, (cell = '') => cell.trimEnd().split('\n'))
    : [];
  if (areLevel(lists)) {
    const length = Math.max(...lists.map((list) => list.length));
    return tableText(Array.from({ length }, (_, n) => lists.map((list) => list[n] ?? '')));
  }
  const texts = Array.from(cells, (cell = '') => oneLine(cell.replace(/(?<=\d) *\n\s*(?=\d)/g, ' / ')));
  return texts.slice(0, texts.findLastIndex(Boolean) + 1).join(' | ');
}

/** People type a list of labels into one cell and their amounts into the next, line for line. */
function areLevel(cells: string[][]): boolean {
  const lists = cells.filter((cell) => cell.filter(isFilled).length > 1);
  const lengths = lists.map(({ length }) => length);
  return (
    lists.length > 1 &&
    Math.max(...lengths) - Math.min(...lengths) <= 1 &&
    lists.flat().every(({ length }) => length <= UNWRAPPED_CHARS) &&
    lists.some((list) => shareOf(list.filter(isFilled), isNumber) > 0.6)
  );
}

/** An amount, a count or a date, with its sign or unit. */
export function isNumber(text: string): boolean {
  return /\d/.test(text) && text.replace(/\P{L}/gu, '').length <= 3;
}

export function tableText(rows: string[][]): string {
  return lines(rows.map(tableRow));
}

export function lines(texts: (string | false | undefined)[]): string {
  return texts.filter(isFilled).join('\n');
}

export function paragraphs(texts: (string | false | undefined)[]): string {
  return texts.filter(isFilled).join('\n\n');
}

/** Nothing if there is nothing under it. */
export function headed(heading: string, texts: string[]): string {
  return lines(texts) && `[${heading}]\n${lines(texts)}`;
}

export function linked(text: string, address: string | undefined): string {
  const isShown = address?.replace(/^\w+:\/*|\/$/g, '') === text.trim().replace(/^\w+:\/*|\/$/g, '');
  return text.trim() && !isShown && /^(https?|mailto|tel):/i.test(address ?? '') ? `[${text}](${address})` : text;
}

/** Paragraphs, of which the items of a list stand close together. */
export function prose(texts: string[]): string {
  const isItem = (text = ''): boolean => /^ *- /.test(text);
  const filled = texts.filter((text) => text.trim());
  return filled.map((text, n) => (n && !(isItem(text) && isItem(filled[n - 1])) ? `\n${text}` : text)).join('\n');
}

function isFilled(text: string | false | undefined): boolean {
  return !!text && /\S/.test(text);
}
