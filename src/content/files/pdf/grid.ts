// Writes lines as text. Neighbouring lines whose cells line up are a table, in which a blank cell keeps its place.
import { tableRow } from '../layout.ts';
import { gapBetween, joined, type Line } from './lines.ts';
import type { Piece } from './pieces.ts';

interface Column {
  left: number;
  right: number;
  /** The numbers of the lines that have a cell in it. */
  rows: Set<number>;
}

/** In lines: white space that ends a paragraph, and that after which a row must fit a table exactly. */
const [PARAGRAPH_GAP, TABLE_GAP] = [0.9, 2.5];
/** Lines of one cell that may stand between two rows, as wrapped text or a subheading. */
const LINES_BETWEEN_ROWS = 12;
/** In font sizes. Outside a table, a narrower gap is a space in justified text. */
const WIDE_SPACE = 1.6;
const BULLET = /^([•·▪■◦○●*–-]|\(?(\d{1,3}(\.\d+)*|[a-z]|[ivx]+)[.)])$/i;

export function linesToText(all: Line[]): string {
  const lines = all.map(withMarksJoined);
  const texts = lines.map(({ cells }) => looseRow(cells));
  for (const { start, end } of tablesIn(lines)) texts.splice(start, end - start, ...tableRows(lines.slice(start, end)));
  const isApart = (n: number): boolean => n > 0 && gapBetween(lines[n - 1] as Line, lines[n] as Line) > PARAGRAPH_GAP;
  return texts
    .map((text, n) => (isApart(n) && !(text.includes('|') && texts[n - 1]?.includes('|')) ? `\n${text}` : text))
    .join('\n');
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

function tablesIn(lines: Line[]): { start: number; end: number }[] {
  const tables: { start: number; end: number; rows: number; columns: Column[] }[] = [];
  for (const [n, line] of lines.entries()) {
    const table = tables.at(-1);
    const isClose = n > 0 && gapBetween(lines[n - 1] as Line, line) < TABLE_GAP;
    if (line.cells.length === 1) {
      // The last row's cells may wrap too.
      const isWrapped = table?.end === n && isClose && gapBetween(lines[n - 1] as Line, line) < PARAGRAPH_GAP;
      if (isWrapped && overlapping(table.columns, line.cells[0] as Piece).length === 1) table.end++;
    } else if (table && n - table.end <= LINES_BETWEEN_ROWS && fits(table.columns, line, isClose && n === table.end)) {
      addRow(table.columns, line, n);
      Object.assign(table, { end: n + 1, rows: table.rows + 1 });
    } else {
      const columns: Column[] = [];
      addRow(columns, line, n);
      tables.push({ start: n, end: n + 1, rows: 1, columns });
    }
  }
  return tables.filter(({ rows }) => rows > 1);
}

function overlapping(columns: Column[], { left, right }: Piece): Column[] {
  return columns.filter((column) => column.left < right && left < column.right);
}

/** A row right under the last may bring new columns, or a cell that spans some. One further off must keep to them. */
function fits(columns: Column[], { cells }: Line, isClose: boolean): boolean {
  const places = cells.map((cell) => overlapping(columns, cell));
  const isAlone = (own: Column[]): boolean =>
    own.length === 1 && places.every((other) => other === own || !other.includes(own[0] as Column));
  const [aligned, fresh] = [places.filter(isAlone).length, places.filter(({ length }) => !length).length];
  const clashing = cells.length - aligned - fresh;
  if (clashing > (cells.length > 3 ? cells.length / 3 + Number(isClose) : 0)) return false;
  return isClose ? aligned > 0 : aligned >= Math.max(2, cells.length * 0.6);
}

/** The column of each cell. One that spans several is put in the first that is free, and widens none. */
function addRow(columns: Column[], { cells }: Line, row: number): Column[] {
  return cells.map((cell) => {
    const found = overlapping(columns, cell).sort((a, b) => a.left - b.left);
    const column = found.find(({ rows }) => !rows.has(row)) ??
      found[0] ?? { left: cell.left, right: cell.right, rows: new Set() };
    if (!found.length) columns.push(column);
    if (found.length === 1 && cells.length > 1)
      Object.assign(column, { left: Math.min(column.left, cell.left), right: Math.max(column.right, cell.right) });
    column.rows.add(row);
    return column;
  });
}

function tableRows(lines: Line[]): string[] {
  const columns: Column[] = [];
  const places = new Map<Line, Column[]>();
  // The fullest rows show best where the columns are.
  for (const [row, line] of [...lines.entries()].sort(([, a], [, b]) => b.cells.length - a.cells.length)) {
    const [only] = line.cells.length === 1 ? line.cells : [];
    if (!only || overlapping(columns, only).length === 1) places.set(line, addRow(columns, line, row));
  }
  const numbers = numbersOf(columns.sort((a, b) => a.left - b.left));
  return lines.map((line) => {
    const texts: string[] = [];
    for (const [n, { text }] of line.cells.entries()) {
      const number = numbers.get(places.get(line)?.[n]) ?? 0;
      texts[number] = `${texts[number] ?? ''} ${text}`;
    }
    return tableRow(texts).trimStart().replace(/ {2}/g, ' ');
  });
}

/** A heading that is set left over values that are set right does not overlap them, and is in their column all the same. */
function numbersOf(columns: Column[]): Map<Column | undefined, number> {
  const numbers = new Map<Column | undefined, number>();
  const isLoneHeading = (column: Column | undefined): boolean => column?.rows.size === 1 && column.rows.has(0);
  const lacksHeading = (column: Column | undefined): boolean => !!column && !column.rows.has(0);
  let number = 0;
  for (let n = 0; n < columns.length; n++) {
    const [column, next, third] = columns.slice(n, n + 3) as [Column, Column?, Column?];
    const isNearerThird = next && third && lacksHeading(third) && third.left - next.right < next.left - column.right;
    const isPair =
      (isLoneHeading(column) && lacksHeading(next)) ||
      (lacksHeading(column) && isLoneHeading(next) && !isNearerThird && n > 0);
    numbers.set(column, number);
    if (isPair) numbers.set(columns[++n], number);
    number++;
  }
  return numbers;
}
