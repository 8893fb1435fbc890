// Finds the tables among lines: neighbours whose cells line up. Ruling lines are not needed.
import { shareOf } from '../../../support/collections.ts';
import { isNumber } from '../layout.ts';
import { gapBetween, type Line, PARAGRAPH_GAP } from './lines.ts';
import type { Piece } from './piece.ts';
import { addRow, type Column, overlapping } from './table-columns.ts';

interface Table {
  start: number;
  end: number;
  rows: number;
  columns: Column[];
}

/** In lines: white space after which a row must fit the table well. */
const TABLE_GAP = 2.5;
/** Lines of one cell that may stand between two rows, as wrapped text or a subheading. */
const LINES_BETWEEN_ROWS = 12;

export function tablesIn(lines: Line[]): Pick<Table, 'start' | 'end'>[] {
  const tables: Table[] = [];
  for (const [n, { cells }] of lines.entries()) {
    let table = tables.at(-1);
    const gap = table?.end === n ? gapBetween(lines[n - 1] as Line, lines[n] as Line) : Number.POSITIVE_INFINITY;
    if (cells.length === 1) {
      // The last row's cells may wrap too.
      if (table && gap < PARAGRAPH_GAP && overlapping(table.columns, cells[0] as Piece).length === 1) table.end++;
      continue;
    }
    if (!table || n - table.end > LINES_BETWEEN_ROWS || !fits(table, cells, gap)) {
      table = { start: n, end: n, rows: 0, columns: [] };
      tables.push(table);
    }
    addRow(table.columns, cells, n);
    Object.assign(table, { end: n + 1, rows: table.rows + 1 });
  }
  return tables.filter(({ rows }) => rows > 1);
}

/** A row right under the last may bring new columns, or a cell that spans some. One further off must keep to them. */
function fits({ columns, rows }: Table, cells: Piece[], gap: number): boolean {
  const places = cells.map((cell) => overlapping(columns, cell));
  const isAlone = (own: Column[]): boolean =>
    own.length === 1 && places.every((other) => other === own || !other.includes(own[0] as Column));
  const [aligned, fresh] = [places.filter(isAlone).length, places.filter(({ length }) => !length).length];
  const clashing = cells.length - aligned - fresh;
  const isClose = gap < TABLE_GAP;
  const isHeadings = shareOf(cells, ({ text }) => isNumber(text)) <= 0.2;
  const hasValues = columns.some(({ holdsNumbers }) => holdsNumbers) && rows > 1;
  const standsApart =
    gap > PARAGRAPH_GAP && cells.length < columns.length && !cells.some(({ text }) => /\d/.test(text));
  if (isHeadings && hasValues && cells.length > 2 && (standsApart || cells.length - aligned > 1)) return false;
  // Headings may have headings under them, and centred ones may meet none of their values.
  if (!hasValues && isHeadings && columns.length > 2 && gap < PARAGRAPH_GAP) return true;
  if (!hasValues && !isHeadings && isClose && cells.length > 2 && (columns.length > 2 || rows === 1)) return true;
  if (clashing > (cells.length > 3 ? cells.length / 3 + Number(isClose) : Number(columns.length > cells.length)))
    return false;
  return isClose ? aligned > 0 : aligned >= Math.max(2, cells.length * 0.6);
}
