import { type Element, isTag } from 'domhandler';
import type { Span, TextBuilder } from './text-builder.ts';

function rowsOf(table: Element): Element[] {
  const children = table.children.filter(isTag);
  return children.flatMap((child) => (child.name === 'tr' ? child : child.children.filter(isTag)));
}

function holdsTable(element: Element): boolean {
  return element.children.filter(isTag).some((child) => child.name === 'table' || holdsTable(child));
}

/** Most tables in mail only place things. One of data has headings or borders, several rows, and no table inside. */
export function isDataTable(table: Element): boolean {
  if (table.attribs.role === 'presentation') return false;
  const rows = rowsOf(table).map((row) => row.children.filter(isTag));
  const isMarked = Number(table.attribs.border) > 0 || rows.some((cells) => cells.some(({ name }) => name === 'th'));
  return isMarked && rows.filter((cells) => cells.length > 1).length > 1 && !holdsTable(table);
}

/** Puts a row's cells on one line where they fit on one. In a data table, empty cells keep their columns. */
export function joinCells(out: TextBuilder, cells: Span[], isData: boolean): void {
  const filled = cells.filter(({ start, end }) => end > start);
  if (isData) for (const cell of filled) out.flatten(cell);
  else if (filled.some(({ breaks }) => breaks > 0)) return;
  let previous: Span | undefined;
  let skipped = 0;
  for (const cell of cells) {
    if (cell.end === cell.start) {
      skipped += isData ? 1 : 0;
      continue;
    }
    const bars = '| '.repeat(skipped);
    if (!previous) out.prepend(cell, bars);
    else out.joinUp(cell, !isData && isBullet(out, previous) ? ' ' : ` | ${bars}`);
    previous = cell;
    skipped = 0;
  }
}

function isBullet(out: TextBuilder, cell: Span): boolean {
  return cell.end - cell.start === 1 && /^([•·*»>|-]|\d+[.)])$/.test(out.textOf(cell));
}
