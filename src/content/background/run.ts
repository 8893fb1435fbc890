// Runs a job here if it is light, and on another thread if it would keep other calls waiting.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { codeOf, UserError } from '../../support/errors.ts';
import {
  HEAVY_HTML_BYTES,
  SLOW_JOB_MS,
  THREAD_IDLE_MS,
  THREAD_MEMORY_MB,
  THREADS_AT_ONCE,
} from '../../support/limits.ts';
import { paced } from '../../support/pacing.ts';
import { Semaphore } from '../../support/semaphore.ts';
import { unlessAborted, within } from '../../support/time.ts';
import { JOBS, type Jobs, WEIGHTS, withBuffers } from './jobs.ts';

const [turns, threads] = [new Semaphore(1), new Semaphore(THREADS_AT_ONCE)];
/** Each with the timer that ends it. */
const idle = new Map<Worker, NodeJS.Timeout>();

export function runJob<Name extends keyof Jobs>(
  signal: AbortSignal,
  name: Name,
  ...input: Parameters<Jobs[Name]>
): Promise<ReturnType<Jobs[Name]>> {
  if (WEIGHTS[name](...input) <= HEAVY_HTML_BYTES) return paced(() => Reflect.apply(JOBS[name], undefined, input));
  return unlessAborted(
    signal,
    inTurn(() => onThread(signal, { name, input })),
  );
}

/** Jobs follow one another on one thread. Only a slow one lets the next start another. */
function inTurn<T>(work: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    void turns.take(() => within(SLOW_JOB_MS, threads.take(work).then(resolve, reject)));
  });
}

async function onThread<T>(signal: AbortSignal, job: object): Promise<T> {
  signal.throwIfAborted();
  const [[thread, timer] = [startThread(), undefined]] = idle;
  clearTimeout(timer);
  idle.delete(thread);
  try {
    thread.postMessage(job);
    const [result] = await unlessAborted(signal, once(thread, 'message'));
    idle.set(thread, setTimeout(end, THREAD_IDLE_MS, thread).unref());
    return withBuffers(result);
  } catch (error) {
    end(thread);
    if (codeOf(error) !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
    throw new UserError(
      `Reading this message took over ${THREAD_MEMORY_MB} MB of memory, the limit. Open it in a mail app.`,
    );
  }
}

function startThread(): Worker {
  const thread = new Worker(new URL('content-thread.js', import.meta.url), {
    // Its output must not reach the protocol's.
    stdout: true,
    resourceLimits: { maxOldGenerationSizeMb: THREAD_MEMORY_MB, maxYoungGenerationSizeMb: 6 },
  });
  return thread.on('error', () => end(thread));
}

function end(thread: Worker): void {
  idle.delete(thread);
  void thread.terminate();
}
