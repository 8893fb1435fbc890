// Writes lines as text. Neighbouring lines whose cells line up are a table, in which a blank cell keeps its place.

import { shareOf } from '../../../support/collections.ts';
import { gapBetween, joined, type Line, PARAGRAPH_GAP } from './lines.ts';
import { type Piece, RIGHT_TO_LEFT } from './piece.ts';
import { tableRows } from './table-rows.ts';
import { tablesIn } from './tables.ts';

/** In font sizes. Outside a table, a narrower gap is a space in justified text. */
const WIDE_SPACE = 1.6;
const BULLET = /^([•·▪■◦○●*–-]|\(?(\d{1,3}(\.\d+)*|[a-z]|[ivx]+)[.)])$/i;

export function linesToText(all: Line[]): string {
  const isRightToLeft =
    shareOf(
      all.flatMap(({ cells }) => cells),
      ({ text }) => RIGHT_TO_LEFT.test(text),
    ) >= 0.4;
  const lines = (isRightToLeft ? all.map(mirrored) : all).map(withMarksJoined);
  const texts = lines.map(({ cells }) => looseRow(cells));
  const tables = tablesIn(lines);
  for (const { start, end } of tables) texts.splice(start, end - start, ...tableRows(lines.slice(start, end)));
  const isBetweenRows = (n: number): boolean =>
    tables.some(({ start, end }) => start < n && n < end) &&
    texts.slice(n - 1, n + 1).every((text) => text.includes('|'));
  const opensParagraph = (n: number): boolean =>
    n > 0 && gapBetween(lines[n - 1] as Line, lines[n] as Line) > PARAGRAPH_GAP && !isBetweenRows(n);
  return texts.map((text, n) => (opensParagraph(n) ? `\n${text}` : text)).join('\n');
}

/** A row of Hebrew or Arabic begins at the right. */
function mirrored(line: Line): Line {
  return {
    ...line,
    cells: line.cells.map((cell) => ({ ...cell, left: -cell.right, right: -cell.left, seams: [] })).reverse(),
  };
}

/** A bullet belongs to its item, and a currency's sign to its amount, however far apart they are set. */
function withMarksJoined(line: Line): Line {
  const cells: Piece[] = [];
  for (const cell of line.cells) {
    const last = cells.at(-1);
    const isItem =
      line.cells.length === 2 && BULLET.test(last?.text ?? '') && cell.left - (last?.right ?? 0) < cell.size * 4;
    const isAmount =
      /^\p{Sc}$/u.test(last?.text ?? '') &&
      /^[(-]?[\d.,\s-]+\)?$/.test(cell.text) &&
      !/\d$/.test(cells.at(-2)?.text ?? '');
    if (last && (isItem || isAmount)) cells[cells.length - 1] = joined(last, cell);
    else cells.push(cell);
  }
  return { ...line, cells };
}

function looseRow(cells: Piece[]): string {
  const isNear = (cell: Piece, n: number): boolean =>
    cell.left - (cells[n - 1]?.right ?? 0) < cell.size * WIDE_SPACE && !/^\d/.test(cell.text);
  return cells.map((cell, n) => (n ? `${isNear(cell, n) ? ' ' : ' | '}${cell.text}` : cell.text)).join('');
}
