// What a conversation has said so far, and where a later message says it again.
import type { Lettered } from './lines.ts';

/** An earlier message. */
export interface Source {
  letters: string;
  /** For each letter, whether it is the sender's own, repeated history, or neither. */
  kinds: Uint8Array;
  sizes: [other: number, own: number, history: number];
}

/** A stretch of a message's letters that stands, from `at`, in an earlier one. */
export interface Run {
  start: number;
  end: number;
  source: Source;
  at: number;
}

export const Kind = { other: 0, own: 1, history: 2 } as const;

/** So many letters in a row are no coincidence. */
export const ANCHOR = 12;
/** Of the places with the same start, the first and the latest are tried. */
const PLACES = 4;
/** After an inserted answer, the quoted text is looked for again this far on. */
const RESUME_LETTERS = 2_000;
const LEAST_RESUMED = 3;

type Place = Pick<Run, 'source' | 'at'>;

export class Evidence {
  private readonly places = new Map<string, Place[]>();
  private readonly shortLines = new Set<string>();
  private readonly shortMessages: Source[] = [];

  /** Repeated history is known already, and is indexed only where its lines start. */
  add(source: Source, { lines, wordStarts }: Lettered): void {
    const { letters, kinds } = source;
    const lineStarts = new Set(lines.map(({ start }) => start));
    for (const at of wordStarts) {
      if (at + ANCHOR > letters.length || (kinds[at] === Kind.history && !lineStarts.has(at))) continue;
      const key = letters.slice(at, at + ANCHOR);
      const places = this.places.get(key);
      if (!places) this.places.set(key, [{ source, at }]);
      else if (places.at(-1)?.source !== source && places.push({ source, at }) > PLACES) places.splice(1, 1);
    }
    for (const { start, end } of lines) if (end - start < ANCHOR) this.shortLines.add(letters.slice(start, end));
    if (letters && letters.length < ANCHOR) this.shortMessages.push(source);
  }

  hasShortLine(letters: string): boolean {
    return this.shortLines.has(letters);
  }

  /** The longest runs, from the start on. Each begins and ends with a word. */
  runsIn({ letters, wordStarts, lines }: Lettered): Run[] {
    const [runs, edges]: [Run[], Set<number>] = [[], new Set([...wordStarts, letters.length])];
    const lineStarts = new Set(lines.map(({ start }) => start));
    for (const start of wordStarts) {
      const last = runs.at(-1);
      if (start < (last?.end ?? 0)) continue;
      const runFrom = ({ source, at }: Place): Run => {
        let end = start;
        while (end < letters.length && letters[end] === source.letters[at + end - start]) end++;
        while (!edges.has(end)) end--;
        return { start, end, source, at };
      };
      const resumed = last && start - last.end < RESUME_LETTERS ? [{ source: last.source, at: endIn(last) }] : [];
      const whole = lineStarts.has(start) ? this.shortMessages.map((source) => ({ source, at: 0 })) : [];
      const isEnough = ({ end, source, at }: Run): boolean =>
        end - start >= ANCHOR ||
        end - start === source.letters.length ||
        (at === resumed[0]?.at && end - start >= LEAST_RESUMED && (lineStarts.has(end) || end === letters.length));
      const candidates = [...resumed, ...(this.places.get(letters.slice(start, start + ANCHOR)) ?? []), ...whole];
      const [best] = candidates
        .map(runFrom)
        .filter(isEnough)
        .sort((a, b) => b.end - a.end);
      if (best) runs.push(best);
    }
    return runs;
  }
}

/** Where a run ends in its source. */
export function endIn({ start, end, at }: Run): number {
  return at + end - start;
}

const WHOLE_SHARE = 0.8;

/** Whether these runs hold nearly all that one message said, or all the history that it carried. */
export function holdWholeMessage(runs: Run[], share = WHOLE_SHARE): boolean {
  const counts = new Map<Source, number[]>();
  for (const run of runs) {
    const count = counts.get(run.source) ?? [0, 0, 0];
    for (const kind of run.source.kinds.subarray(run.at, endIn(run))) count[kind] = (count[kind] ?? 0) + 1;
    counts.set(run.source, count);
  }
  return [...counts].some(([{ sizes }, count]) =>
    [Kind.own, Kind.history].some((kind) => sizes[kind] > 0 && (count[kind] ?? 0) >= sizes[kind] * share),
  );
}
