import { UserError } from './errors.ts';

/** Asked at once, since a round trip costs more than the answers do. */
const PROBES = 64;

/**
 * The first index below `length` at which a test holds, where it holds for all later ones too; else `length`.
 * `probe` tests several indexes, and leaves out those whose message has vanished.
 */
export async function firstIndexWhere(
  length: number,
  probe: (indexes: number[]) => Promise<Map<number, boolean>>,
): Promise<number> {
  let [low, high] = [0, length];
  while (low < high) {
    const [start, step] = [low, Math.ceil((high - low) / PROBES)];
    const answers = await probe(Array.from({ length: Math.ceil((high - low) / step) }, (_, n) => start + n * step));
    for (const [index, holds] of answers) if (holds) high = Math.min(high, index);
    if (step === 1) break;
    if (!answers.size) throw new UserError('The mailbox is changing too fast to be read. Try again.');
    for (const index of answers.keys()) if (index < high) low = Math.max(low, index + 1);
  }
  return high;
}
