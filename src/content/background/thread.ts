// The thread that run.ts starts for heavy jobs.
import { parentPort } from 'node:worker_threads';
import { JOBS, type Jobs, withBuffers } from './jobs.ts';

parentPort?.on('message', ({ name, input }: { name: keyof Jobs; input: unknown[] }) => {
  const result: unknown = Reflect.apply(JOBS[name], undefined, withBuffers(input));
  const isLarge = result instanceof Uint8Array && result.length > Buffer.poolSize;
  parentPort?.postMessage(result, isLarge && result.buffer instanceof ArrayBuffer ? [result.buffer] : []);
});
