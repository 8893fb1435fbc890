import { oneLine } from '../../support/text.ts';

/** Empty cells keep their places, so that each value stays under its heading. */
export function tableRow(cells: string[]): string {
  const texts = Array.from(cells, (cell = '') => oneLine(cell));
  return texts.slice(0, texts.findLastIndex(Boolean) + 1).join(' | ');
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
