// Much small work in a row stalls other calls as one large piece does, so it lets the event loop turn in between.

import { setImmediate as nextTurn } from 'node:timers/promises';
import { sum } from './collections.ts';
import { SLICE_MS } from './limits.ts';

let sliceStart: number | undefined;

function isSliceUsedUp(): boolean {
  if (sliceStart === undefined) {
    sliceStart = performance.now();
    setImmediate(() => {
      sliceStart = undefined;
    });
  }
  return performance.now() - sliceStart > SLICE_MS;
}

export async function paced<T>(work: () => T): Promise<T> {
  while (isSliceUsedUp()) await nextTurn();
  return work();
}

export async function mapPaced<I, T>(items: Iterable<I>, work: (item: I) => T): Promise<T[]> {
  const results: T[] = [];
  for (const item of items) {
    while (isSliceUsedUp()) await nextTurn();
    results.push(work(item));
  }
  return results;
}

/** Like `Buffer.concat`. Much is joined in shared memory, which another thread can read with no copy. */
export async function joinPaced(pieces: Buffer[]): Promise<Buffer> {
  if (pieces.length <= 1) return pieces[0] ?? Buffer.alloc(0);
  const whole = Buffer.from(new SharedArrayBuffer(sum(pieces.map(({ length }) => length))));
  let at = 0;
  await mapPaced(pieces, (piece) => {
    at += piece.copy(whole, at);
  });
  return whole;
}
