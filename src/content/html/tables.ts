import { type Element, isTag, isText } from 'domhandler';
import { readAcross } from './side-by-side.ts';
import type { Span, TextBuilder } from './text-builder.ts';

function rowsOf(table: Element): Element[] {
  const children = table.children.filter(isTag);
  return children.flatMap((child) => (child.name === 'tr' ? child : child.children.filter(isTag)));
}

function holdsTable(element: Element): boolean {
  return element.children.filter(isTag).some((child) => child.name === 'table' || holdsTable(child));
}

function holdsWords(element: Element): boolean {
  if (element.name === 'img') return Boolean(element.attribs.alt?.trim());
  return element.children.some((child) => (isText(child) ? /\S/.test(child.data) : isTag(child) && holdsWords(child)));
}

const MAX_COLUMNS = 100;

export interface Table {
  /** Most tables in mail only place things. One of data has headings or borders, several rows, and no table inside. */
  isData: boolean;
  /** Each cell's place among the columns that hold any text, where the columns mean something. */
  columns?: Map<Element, number>;
}

export interface Cell extends Span {
  column: number | undefined;
}

export function readTable(table: Element): Table {
  const rows = rowsOf(table).map((row) => row.children.filter(isTag));
  const wide = rows.filter((cells) => cells.length > 1);
  if (wide.length < 2 || holdsTable(table)) return { isData: false };
  const isMarked = Number(table.attribs.border) > 0 || rows.some((cells) => cells.some(({ name }) => name === 'th'));
  const isData = isMarked && table.attribs.role !== 'presentation';
  const filled = [...placeCells(rows)].filter(([cell]) => holdsWords(cell));
  const used = [...new Set(filled.map(([, place]) => place))].sort((a, b) => a - b);
  // Without marks, a first row that names every column shows that the rows below keep to them.
  const headings = wide[0]?.filter(holdsWords).length ?? 0;
  const isGrid = used.length > 2 && headings >= used.length - 1 && !rows.flat().some(({ attribs }) => attribs.rowspan);
  if (!isData && !isGrid) return { isData };
  return { isData, columns: new Map(filled.map(([cell, place]) => [cell, used.indexOf(place)])) };
}

/** The column in which each cell starts, past those that span it from above or from the left. */
function placeCells(rows: Element[][]): Map<Element, number> {
  const places = new Map<Element, number>();
  const takenUntilRow: number[] = [];
  for (const [row, cells] of rows.entries()) {
    let column = 0;
    for (const cell of cells) {
      while ((takenUntilRow[column] ?? 0) > row) column++;
      if (column >= MAX_COLUMNS) break;
      places.set(cell, column);
      const span = (name: string): number => Math.max(1, Number.parseInt(cell.attribs[name] ?? '', 10) || 1);
      for (const end = Math.min(MAX_COLUMNS, column + span('colspan')); column < end; column++)
        takenUntilRow[column] = row + span('rowspan');
    }
  }
  return places;
}

/** Puts a row's cells on one line where they fit on one. A value stays in its column, whatever is empty before it. */
export function joinCells(out: TextBuilder, cells: Cell[], { isData }: Table): void {
  const filled = cells.filter(({ start, end }) => end > start);
  if (filled.every(({ breaks }) => breaks > 0) && readAcross(out, filled)) return;
  if (isData) for (const cell of filled) out.flatten(cell);
  else if (filled.some(({ breaks }) => breaks > 0)) return;
  let [previous, nextColumn]: [Cell | undefined, number] = [undefined, 0];
  for (const cell of filled) {
    const column = cell.column ?? nextColumn;
    const bars = '| '.repeat(Math.max(0, column - nextColumn));
    if (!previous) out.prepend(cell, bars);
    else out.joinUp(cell, !isData && isBullet(out, previous) ? ' ' : ` | ${bars}`);
    [previous, nextColumn] = [cell, column + 1];
  }
}

function isBullet(out: TextBuilder, cell: Span): boolean {
  return cell.end - cell.start === 1 && /^([•·*»>|-]|\d+[.)])$/.test(out.textOf(cell));
}
