import { type Element, isText } from 'domhandler';
import type { Style } from './css.ts';
import { Gap } from './text-builder.ts';
import { pixels } from './visibility.ts';

const PARAGRAPHS = /^(p|h[1-6]|blockquote|pre|dl|figure)$/;
const LINES =
  /^(div|section|article|header|footer|main|nav|aside|center|address|form|fieldset|table|caption|tr|td|th|li|dt|dd|ul|ol|figcaption|details|summary|legend)$/;
const SIDES = ['margin-left', 'margin-right', 'padding-left', 'padding-right'];

export interface Surroundings {
  inList: boolean;
  inDataTable: boolean;
}

/** How far an element stands from the text before and after it. Two numbers that stand apart must not read as one. */
export function gapAround(element: Element, { certain }: Style, { inList, inDataTable }: Surroundings): number {
  const { name, attribs } = element;
  // Word writes every line as a paragraph with no margin.
  if (name === 'p' && (/^Mso/.test(attribs.class ?? '') || inList || inDataTable)) return Gap.line;
  if (PARAGRAPHS.test(name) || (/^[uo]l$/.test(name) && !inList)) return Gap.paragraph;
  const display = certain.get('display') ?? '';
  if (display === 'inline' && name === 'div') return Gap.none;
  if (LINES.test(name) || (/^(block|flex|grid|table|table-row)$/.test(display) && name !== 'img')) return Gap.line;
  const isBox = /^(inline-|table-cell)/.test(display) || name === 'button';
  const isSetOff = /left|right/.test(certain.get('float') ?? '') || SIDES.some((side) => pixels(certain.get(side)) > 2);
  return isBox || (isSetOff && !isInitial(element)) ? Gap.box : Gap.none;
}

export function setsChildrenApart({ certain }: Style): boolean {
  return /flex|grid/.test(certain.get('display') ?? '');
}

/** A paragraph's large first letter. */
function isInitial({ children }: Element): boolean {
  const [only] = children;
  return children.length === 1 && !!only && isText(only) && /^\p{Lu}$/u.test(only.data);
}

/** It may stand beside its neighbour, and not below it. */
export function floats({ name, attribs }: Element, { certain }: Style): boolean {
  const side = certain.get('float') ?? (name === 'table' ? attribs.align : '');
  return /left|right/i.test(side ?? '') || /^(inline-(block|table)|table-cell)$/.test(certain.get('display') ?? '');
}
