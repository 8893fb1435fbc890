// Puts pieces on lines. A cell is what stands on a line between two wide gaps.
import { CELL_GAP, type Piece, RIGHT_TO_LEFT, type Seam, WORD_GAP } from './piece.ts';

export interface Line {
  /** From left to right. */
  cells: Piece[];
  baseline: number;
  size: number;
}

/** From the top down. */
export function linesOf(pieces: Piece[]): Line[] {
  const rows: Piece[][] = [];
  for (const piece of pieces.toSorted((a, b) => middleOf(a) - middleOf(b))) {
    const row = rows.at(-1);
    if (row && belongsOn(row, piece)) row.push(piece);
    else rows.push([piece]);
  }
  return rows.map((row) => {
    const { baseline, size } = row.reduce((longest, piece) =>
      piece.text.length > longest.text.length ? piece : longest,
    );
    return { cells: cellsOf(row), baseline, size };
  });
}

function middleOf({ baseline, size }: Piece): number {
  return baseline - size * 0.3;
}

function belongsOn(row: Piece[], piece: Piece): boolean {
  const isLevelWith = (other: Piece): boolean => {
    const smaller = Math.min(piece.size, other.size);
    return (
      Math.abs(middleOf(piece) - middleOf(other)) < smaller * 0.62 ||
      Math.abs(piece.baseline - other.baseline) < smaller * 0.3
    );
  };
  // Two lines may both be level with something taller beside them.
  const liesBelow = (other: Piece): boolean =>
    Math.min(piece.right, other.right) - Math.max(piece.left, other.left) > piece.size / 2 &&
    Math.abs(piece.baseline - other.baseline) > Math.min(piece.size, other.size) * 0.7;
  return isLevelWith(row[0] ?? piece) && !row.some(liesBelow);
}

function cellsOf(row: Piece[]): Piece[] {
  const cells: Piece[] = [];
  for (const piece of row.sort((a, b) => a.left - b.left)) {
    const last = cells.at(-1);
    const gap = last ? (piece.left - last.right) / Math.min(last.size, piece.size) : Number.POSITIVE_INFINITY;
    // Bold type is sometimes faked by drawing twice.
    if (last?.text === piece.text && piece.left - last.left < piece.size / 4) continue;
    if (last && gap < CELL_GAP) cells[cells.length - 1] = joined(last, piece, Math.abs(gap) < WORD_GAP ? '' : ' ');
    else cells.push(piece);
  }
  return cells;
}

export function joined(left: Piece, right: Piece, between = ' '): Piece {
  const isReversed = RIGHT_TO_LEFT.test(left.text) && RIGHT_TO_LEFT.test(right.text);
  const text = isReversed ? right.text + between + left.text : left.text + between + right.text;
  return {
    ...(right.size > left.size ? right : left),
    text,
    left: left.left,
    right: Math.max(left.right, right.right),
    order: Math.min(left.order, right.order),
    seams: [
      ...(left.seams ?? []),
      ...(between ? [{ at: left.text.length, left: left.right, right: right.left }] : []),
      ...shifted(right.seams, left.text.length + between.length),
    ],
  };
}

/** The two cells on either side of a seam. */
export function splitAt(cell: Piece, seam: Seam): [Piece, Piece] {
  const { text, seams = [] } = cell;
  return [
    { ...cell, text: text.slice(0, seam.at), right: seam.left, seams: seams.filter(({ at }) => at < seam.at) },
    { ...cell, text: text.slice(seam.at + 1), left: seam.right, seams: shifted(seams, -seam.at - 1) },
  ];
}

function shifted(seams: Seam[] = [], by: number): Seam[] {
  return seams.map((seam) => ({ ...seam, at: seam.at + by })).filter(({ at }) => at > 0);
}

/** The white space between two lines, in lines of the smaller type. */
export function gapBetween(upper: Line, lower: Line): number {
  return (lower.baseline - lower.size - upper.baseline) / Math.min(upper.size, lower.size);
}

/** White space that ends a paragraph, by the same measure. */
export const PARAGRAPH_GAP = 0.9;
