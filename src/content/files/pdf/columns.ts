// Reads columns of running text one after the other, and everything else line by line.
//
// Position alone cannot tell two columns from a table, and the order of drawing alone parts an invoice's labels from
// its amounts. So a gutter splits the page only where the text on its two sides is shown to flow apart.
import { groupBy, shareOf } from '../../../support/collections.ts';
import { paragraphs } from '../layout.ts';
import { linesToText } from './grid.ts';
import { gapBetween, type Line, linesOf } from './lines.ts';
import { type Piece, RIGHT_TO_LEFT } from './piece.ts';

interface Split {
  /** The lines that it parts. */
  lines: Line[];
  gutter: number;
}

interface Sides {
  left: Piece[];
  right: Piece[];
}

const LEAST_LINES = 3;
const GUTTERS_TRIED = 12;
/** White space across both columns that may end them, in lines. */
const BAND_GAP = 1.1;
const DEEPEST = 8;

export function inReadingOrder(pieces: Piece[]): string {
  return readRegion(linesOf(pieces), 0);
}

function readRegion(lines: Line[], depth: number): string {
  const split = depth < DEEPEST ? longestSplit(lines) : undefined;
  if (!split) return linesToText(lines);
  const [start, { left, right }] = [lines.indexOf(split.lines[0] as Line), sidesOf(split.lines, split.gutter)];
  const isRightToLeft = shareOf(right, ({ text }) => RIGHT_TO_LEFT.test(text)) > 0.5;
  const columns = (isRightToLeft ? [right, left] : [left, right]).map(linesOf);
  const regions = [lines.slice(0, start), ...columns, lines.slice(start + split.lines.length)];
  return paragraphs(regions.map((region) => readRegion(region, depth + 1)));
}

function longestSplit(lines: Line[]): Split | undefined {
  const cells = lines.flatMap((line) => line.cells).filter(({ text }) => text.length > 8);
  const edges = [...groupBy(cells, ({ left }) => Math.round(left / 4)).values()].filter(({ length }) => length > 1);
  const gutters = edges
    .sort((a, b) => b.length - a.length)
    .slice(0, GUTTERS_TRIED)
    .map((some) => Math.min(...some.map(({ left, size }) => left - size * 0.6)));
  const splits = gutters.flatMap((gutter) => runsBeside(lines, gutter).flatMap((run) => splitsIn(run, gutter)));
  return splits.sort((a, b) => b.lines.length - a.lines.length || a.gutter - b.gutter)[0];
}

/** The runs of lines in which nothing crosses the gutter. */
function runsBeside(lines: Line[], gutter: number): Line[][] {
  const runs: Line[][] = [[]];
  for (const line of lines) {
    if (line.cells.some(({ left, right }) => left < gutter && right > gutter)) runs.push([]);
    else runs.at(-1)?.push(line);
  }
  return runs.filter(({ length }) => length >= LEAST_LINES);
}

/** A run may hold a heading, columns and a table, with white space between them. Each such band is judged apart. */
function splitsIn(run: Line[], gutter: number): Split[] {
  const bands: Line[][] = [];
  for (const [n, line] of run.entries()) {
    if (n === 0 || gapBetween(run[n - 1] as Line, line) > BAND_GAP) bands.push([]);
    bands.at(-1)?.push(line);
  }
  const verdicts = bands.map((band) => flowsApart(band, gutter));
  if (!verdicts.includes(true))
    return flowsApart(run, gutter) && isDrawnApart(sidesOf(run, gutter)) ? [{ lines: run, gutter }] : [];
  return bands.flatMap((band, n) => {
    if (!verdicts[n]) return [];
    let lines = band;
    const joins = (at: number): boolean => {
      const both = [...lines, ...(bands[at] ?? [])];
      return at in bands && (verdicts[at] || isDrawnApart(sidesOf(both, gutter)));
    };
    for (let at = n - 1; joins(at); at--) lines = [...(bands[at] ?? []), ...lines];
    for (let at = n + 1; joins(at); at++) lines = [...lines, ...(bands[at] ?? [])];
    return { lines, gutter };
  });
}

function sidesOf(lines: Line[], gutter: number): Sides {
  const cells = lines.flatMap((line) => line.cells);
  return { left: cells.filter(({ left }) => left < gutter), right: cells.filter(({ left }) => left >= gutter) };
}

function flowsApart(lines: Line[], gutter: number): boolean {
  const nearest = {
    left: lines.flatMap(({ cells }) => cells.findLast(({ left }) => left < gutter) ?? []),
    right: lines.flatMap(({ cells }) => cells.find(({ left }) => left >= gutter) ?? []),
  };
  const both = [nearest.left, nearest.right];
  if (both.some(({ length }) => length < LEAST_LINES)) return false;
  const drawnApart = isDrawnApart(sidesOf(lines, gutter));
  if (both.every(isProse) && (drawnApart || both.every(runsOn))) return true;
  // A sidebar, or two blocks of addresses, whose lines only happen to meet.
  const isLevel = (cell: Piece): boolean =>
    nearest.right.some(({ baseline }) => Math.abs(baseline - cell.baseline) < cell.size * 0.3);
  const levelShare = nearest.left.filter(isLevel).length / Math.min(nearest.left.length, nearest.right.length);
  const isWordy = (cells: Piece[]): boolean =>
    shareOf(cells, ({ text }) => /\p{L}{4}|\p{Ideographic}{2}/u.test(text) && !text.endsWith(':')) > 0.6;
  return drawnApart && levelShare < 0.6 && both.every(isWordy) && both.some(isProse);
}

/** One side was drawn before the other. */
function isDrawnApart({ left, right }: Sides): boolean {
  const inOrder = [...left.map(({ order }) => ({ order, side: 0 })), ...right.map(({ order }) => ({ order, side: 1 }))];
  const sides = inOrder.filter(({ order }) => Number.isFinite(order)).sort((a, b) => a.order - b.order);
  return sides.filter(({ side }, n) => n > 0 && side !== sides[n - 1]?.side).length <= 1;
}

/** Most lines hold several words, and fill the column. */
function isProse(cells: Piece[]): boolean {
  const widths = cells.map(({ left, right }) => right - left).sort((a, b) => a - b);
  const full = widths[Math.floor((widths.length - 1) * 0.9)] ?? 0;
  const wordsIn = (text: string): number =>
    (text.match(/\p{L}{2,}/gu)?.length ?? 0) +
    (text.match(/[\p{Ideographic}\p{sc=Hiragana}\p{sc=Thai}]/gu)?.length ?? 0) / 3;
  return shareOf(cells, ({ text, left, right }) => right - left > full * 0.7 && wordsIn(text) >= 3.5) >= 0.55;
}

/** Sentences go on from line to line, which in a table they do only within a row. */
function runsOn(cells: Piece[]): boolean {
  const goesOn = (cell: Piece, n: number): boolean =>
    /^[^\p{Lu}\d•-]/u.test(cell.text) && !/[.:]$/.test(cells[n - 1]?.text ?? '.');
  return cells.length > LEAST_LINES && cells.filter(goesOn).length / (cells.length - 1) > 0.6;
}
