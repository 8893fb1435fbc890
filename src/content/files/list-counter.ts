// Documents store no clause numbers, only how to count them.
import { numeral } from '../text/numerals.ts';

export interface ListLevel {
  start: number;
  /** As `numeral` takes it, or `bullet`. */
  style: string | undefined;
  /** Such as `%1.%2.` */
  pattern: string;
}

const DEEPEST = 9;

export class ListCounter {
  private counts: (number | undefined)[] = [];

  /** The label of the next item at this depth, from 0. */
  next(levels: (ListLevel | undefined)[], depth: number, restartAt?: number): string {
    const level = depth >= 0 && depth <= DEEPEST ? levels[depth] : undefined;
    if (!level) return '';
    // A level that was skipped has shown its first number.
    this.counts = Array.from(
      { length: depth + 1 },
      (_, n) => this.counts[n] ?? (levels[n]?.start ?? 1) - Number(n === depth),
    );
    this.counts[depth] = restartAt ?? (this.counts[depth] ?? 0) + 1;
    if (level.style === 'bullet') return `${'  '.repeat(depth)}-`;
    return level.pattern.replace(/%(\d)/g, (_, n) => numeral(this.counts[n - 1] ?? 1, levels[n - 1]?.style));
  }
}
