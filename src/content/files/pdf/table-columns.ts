// The columns of a table, as stretches of the page's width that grow with each row.
import { isNumber } from '../layout.ts';
import type { Piece } from './piece.ts';

export interface Column {
  left: number;
  right: number;
  /** The numbers of the lines that have a cell in it. */
  rows: Set<number>;
  holdsNumbers: boolean;
}

/** In points. */
const SAME_EDGE = 1.5;
/** A heading, its values and a total. */
const MOST_JOINED = 3;

/** From left to right. */
export function overlapping(columns: Column[], { left, right }: Piece): Column[] {
  return columns.filter((column) => column.left < right && left < column.right).sort((a, b) => a.left - b.left);
}

/** The column of each cell. One that spans several is put in the one that it is aligned with, and widens none. */
export function addRow(columns: Column[], cells: Piece[], row: number): Column[] {
  return cells.map((cell) => {
    const found = overlapping(columns, cell);
    const free = found.filter(({ rows }) => !rows.has(row));
    const isAlignedAt = (edge: 'left' | 'right') => (column: Column) => Math.abs(column[edge] - cell[edge]) < SAME_EDGE;
    const column = free.find(isAlignedAt('left')) ??
      free.find(isAlignedAt('right')) ??
      free[0] ??
      found[0] ?? {
        left: cell.left,
        right: cell.right,
        rows: new Set(),
        holdsNumbers: false,
      };
    if (!found.length) columns.push(column);
    if (found.length === 1 && cells.length > 1)
      Object.assign(column, { left: Math.min(column.left, cell.left), right: Math.max(column.right, cell.right) });
    column.rows.add(row);
    column.holdsNumbers ||= isNumber(cell.text);
    return column;
  });
}

/**
 * A centred heading need not overlap its values, and then starts as a column of its own. Neighbours of which one lies
 * wholly above the other are joined, in the way that leaves the fewest columns.
 */
export function numbersOf(columns: Column[]): Map<Column | undefined, number> {
  const sorted = columns.toSorted((a, b) => a.left - b.left);
  const best: { cost: number; groups: Column[][] }[] = [{ cost: 0, groups: [] }];
  for (let end = 1; end <= sorted.length; end++) {
    const choices = best.slice(-MOST_JOINED).flatMap(({ cost, groups }) => {
      const group = sorted.slice(groups.flat().length, end);
      return areStacked(group) ? { cost: cost + costOf(group), groups: [...groups, group] } : [];
    });
    best.push(choices.reduce((cheapest, choice) => (choice.cost < cheapest.cost ? choice : cheapest)));
  }
  return new Map(best.at(-1)?.groups.flatMap((group, n) => group.map((column) => [column, n])));
}

function isAbove(upper: Column, lower: Column): boolean {
  return Math.max(...upper.rows) < Math.min(...lower.rows);
}

/** Two columns of numbers are never one: they may be debits and credits under a heading on an earlier page. */
function areStacked(group: Column[]): boolean {
  const isApart = (one: Column, other: Column): boolean =>
    !(one.holdsNumbers && other.holdsNumbers) && (isAbove(one, other) || isAbove(other, one));
  return group.every((one, n) => group.slice(n + 1).every((other) => isApart(one, other)));
}

/** Numbers are set to the right of their heading, and words to its left. After that, the nearer is the likelier. */
function costOf(group: Column[]): number {
  return group.slice(1).reduce((cost, right, n) => {
    const left = group[n] as Column;
    const isUsual = isAbove(left, right) ? right.holdsNumbers : !left.holdsNumbers;
    return cost + (isUsual ? 0 : 0.1) + (right.left - left.right) / 10_000;
  }, 1);
}
