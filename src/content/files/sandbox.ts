import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { UserError } from '../../support/errors.ts';
import { EXTRACT_MEMORY_MB, EXTRACT_MS, EXTRACTIONS_AT_ONCE } from '../../support/limits.ts';
import { Semaphore } from '../../support/semaphore.ts';
import type { DocumentFile, Extraction, WorkerReply } from './extraction.ts';

const turns = new Semaphore(EXTRACTIONS_AT_ONCE);

/** Reads a file in a process of its own, which has no stdout and no secrets, and can be stopped at any point. */
export function extractInSandbox(file: DocumentFile, signal: AbortSignal): Promise<Extraction> {
  return turns.take(() => runWorker(file, signal));
}

function runWorker(file: DocumentFile, signal: AbortSignal): Promise<Extraction> {
  signal.throwIfAborted();
  const { TZ, SystemRoot, ELECTRON_RUN_AS_NODE } = process.env;
  const worker = fork(fileURLToPath(new URL('document-worker.js', import.meta.url)), {
    execArgv: [`--max-old-space-size=${EXTRACT_MEMORY_MB}`],
    env: { TZ, SystemRoot, ELECTRON_RUN_AS_NODE },
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    serialization: 'advanced',
    killSignal: 'SIGKILL',
    signal,
  });
  let timer: NodeJS.Timeout | undefined;
  const outcome = new Promise<Extraction>((resolve, reject) => {
    const refuse = (reason: string): void =>
      reject(new UserError(`${reason} Its bytes are still available with format "base64".`));
    timer = setTimeout(refuse, EXTRACT_MS, `Reading this file took over ${EXTRACT_MS / 1000} seconds, the limit.`);
    worker.on('message', (reply: WorkerReply) =>
      'refusal' in reply ? refuse(reply.refusal) : resolve(reply.extraction),
    );
    worker.on('error', (error) => reject(signal.aborted ? signal.reason : error));
    worker.on('close', () =>
      refuse(`Reading this file crashed or took over ${EXTRACT_MEMORY_MB} MB of memory, the limit.`),
    );
    worker.send(file);
  });
  return outcome.finally(() => {
    clearTimeout(timer);
    worker.kill('SIGKILL');
  });
}
