import { setMaxListeners } from 'node:events';

export const DAY_MS = 86_400_000;

/** What `work` gives, or undefined if it takes longer. The work itself goes on. */
export function within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  if (!Number.isFinite(ms)) return work;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, ms, undefined);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** What `work` gives, unless the signal comes first. The work itself goes on. */
export function unlessAborted<T>(signal: AbortSignal, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener('abort', abort);
    if (signal.aborted) abort();
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/** A signal that aborts with its parent, or after `ms` with the given reason. Call `end` when the work is over. */
export function deadline(ms: number, reason: () => Error, parent?: AbortSignal): Deadline {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(reason()), ms);
  controller.signal.addEventListener('abort', () => clearTimeout(timer));
  const follow = (): void => controller.abort(parent?.reason);
  parent?.addEventListener('abort', follow);
  if (parent?.aborted) follow();
  setMaxListeners(0, controller.signal);
  const end = (): void => {
    parent?.removeEventListener('abort', follow);
    controller.abort(new Error('The work is no longer needed.'));
  };
  return { signal: controller.signal, end };
}

export interface Deadline {
  signal: AbortSignal;
  /** Also stops whatever is still running under the signal. */
  end: () => void;
}
