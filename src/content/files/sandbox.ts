import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { UserError } from '../../support/errors.ts';
import { EXTRACT_MEMORY_MB, EXTRACT_MS, EXTRACTIONS_AT_ONCE } from '../../support/limits.ts';
import { mapPaced } from '../../support/pacing.ts';
import { Semaphore } from '../../support/semaphore.ts';
import { type DocumentFile, type Extraction, PIECE_SIZE, type WorkerReply, type WorkerRequest } from './extraction.ts';
import { LongText } from './long-text.ts';

export interface Extracted extends Omit<Extraction, 'text'> {
  text?: LongText;
}

const turns = new Semaphore(EXTRACTIONS_AT_ONCE);

/** Reads a file in a process of its own, which has no stdout and no secrets, and can be stopped at any point. */
export function extractInSandbox(file: DocumentFile, signal: AbortSignal): Promise<Extracted> {
  return turns.take(() => runWorker(file, signal));
}

function runWorker(file: DocumentFile, signal: AbortSignal): Promise<Extracted> {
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
  const outcome = new Promise<Extracted>((resolve, reject) => {
    const refuse = (reason: string): void =>
      reject(new UserError(`${reason} Its bytes are still available with format "base64".`));
    timer = setTimeout(refuse, EXTRACT_MS, `Reading this file took over ${EXTRACT_MS / 1000} seconds, the limit.`);
    const pieces: string[] = [];
    worker.on('message', (reply: WorkerReply) => {
      if ('piece' in reply) pieces.push(reply.piece);
      else if ('refusal' in reply) refuse(reply.refusal);
      else
        resolve({ ...reply.extraction, text: reply.extraction.text === undefined ? undefined : new LongText(pieces) });
    });
    worker.on('error', (error) => reject(signal.aborted ? signal.reason : error));
    worker.on('close', () =>
      refuse(`Reading this file crashed or took over ${EXTRACT_MEMORY_MB} MB of memory, the limit.`),
    );
    // A process that has gone is reported when it closes.
    void mapPaced(requestsFor(file), (request) => worker.send(request, () => {}));
  });
  return outcome.finally(() => {
    clearTimeout(timer);
    worker.kill('SIGKILL');
  });
}

function requestsFor({ bytes, declaredType, charset, filename }: DocumentFile): WorkerRequest[] {
  const pieces = Array.from({ length: Math.ceil(bytes.length / PIECE_SIZE) }, (_, n) => ({
    piece: bytes.subarray(n * PIECE_SIZE, (n + 1) * PIECE_SIZE),
  }));
  return [...pieces, { file: { declaredType, charset, filename } }];
}
