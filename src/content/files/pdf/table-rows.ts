import { tableRow } from '../layout.ts';
import { type Line, splitAt } from './lines.ts';
import { type Piece, RIGHT_TO_LEFT, type Seam } from './piece.ts';
import { addRow, type Column, numbersOf, overlapping } from './table-columns.ts';

/** In font sizes: wider than a plain space. */
const WIDE_SEAM = 0.38;

/** A text for each line of a table, with every cell in its column. */
export function tableRows(lines: Line[]): string[] {
  const columns: Column[] = [];
  const placed = new Map<Line, { cells: Piece[]; places: Column[] }>();
  // The fullest rows show best where the columns are.
  for (const [row, line] of [...lines.entries()].sort(([, a], [, b]) => b.cells.length - a.cells.length)) {
    const cells = line.cells.flatMap((cell) => splitBetween(columns, cell, row));
    const isOutside = cells.length === 1 && overlapping(columns, cells[0] as Piece).length === 0;
    placed.set(line, { cells, places: isOutside ? [] : addRow(columns, cells, row) });
  }
  const numbers = numbersOf(columns);
  return lines.map((line) => {
    const { cells = [], places = [] } = placed.get(line) ?? {};
    const texts: string[] = [];
    for (const [n, { text }] of cells.entries()) {
      const number = numbers.get(places[n]) ?? 0;
      texts[number] = `${texts[number] ?? ''} ${text}`;
    }
    return tableRow(texts).trimStart().replace(/ {2}/g, ' ');
  });
}

/** A cell that spans columns is parted where a space in it is wider than its others. Among headings any space will do. */
function splitBetween(columns: Column[], cell: Piece, row: number): Piece[] {
  const [first, second, ...others] = overlapping(columns, cell);
  if (!first || !second || RIGHT_TO_LEFT.test(cell.text)) return [cell];
  const { seams = [], size } = cell;
  const widthOf = ({ left, right }: Seam): number => right - left;
  const narrowest = seams.length > 2 ? Math.min(...seams.map(widthOf)) : 0;
  const isHeading = row === 0 && first.holdsNumbers && second.holdsNumbers;
  const distanceOf = ({ left, right }: Seam): number => Math.max(0, first.right - right, left - second.left);
  const [seam] = seams
    .filter((one) => isHeading || widthOf(one) > Math.max(size * WIDE_SEAM, narrowest * 1.3))
    .filter((one) => distanceOf(one) < size)
    .sort((a, b) => distanceOf(a) - distanceOf(b));
  if (!seam) return [cell];
  const [left, right] = splitAt(cell, seam);
  return [left, ...splitBetween([second, ...others], right, row)];
}
