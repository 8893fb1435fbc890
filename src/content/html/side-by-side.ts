// Labels in one box and their values in the box beside it are read across, as a person reads them.
import { shareOf } from '../../support/collections.ts';
import type { Span, TextBuilder } from './text-builder.ts';
import { linesOf, textOf, type Word } from './words.ts';

/** A longer line may wrap, and is then no longer level with the lines beside it. */
const UNWRAPPED_CHARS = 60;
const MOST_WORDS = 600;

/** True if the boxes, which follow one another, were put line beside line. */
export function readAcross(out: TextBuilder, boxes: Span[]): boolean {
  const [first, last] = [boxes[0], boxes.at(-1)];
  if (!first || !last || boxes.length < 2 || last.end - first.start > MOST_WORDS) return false;
  if (boxes.some(({ start }, n) => n > 0 && start !== boxes[n - 1]?.end)) return false;
  const [labels = [], ...columns] = boxes.map((box) => linesOf(out.wordsIn(box)));
  if (labels.length < 2 || columns.some(({ length }) => length !== labels.length)) return false;
  const share = (lines: Word[][], pattern: RegExp): number => shareOf(lines, (line) => pattern.test(textOf(line)));
  const areLabels =
    share(labels, /[:：]$/) > 0.5 || (share(labels, /\d/) < 0.5 && columns.some((lines) => share(lines, /\d/) > 0.5));
  if (!areLabels || [labels, ...columns].flat().some((line) => textOf(line).length > UNWRAPPED_CHARS)) return false;
  for (const [word] of columns.flat()) if (word) word.before = ' | ';
  out.reorder(
    first.start,
    labels.flatMap((label, n) => [label, ...columns.map((lines) => lines[n] ?? [])].flat()),
  );
  return true;
}
