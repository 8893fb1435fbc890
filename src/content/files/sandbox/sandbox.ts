// Reads a file in a process of its own, which has no stdout and no secrets, and can be stopped at any point.
import { ok } from 'node:assert';
import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { UserError } from '../../../support/errors.ts';
import { EXTRACT_MEMORY_MB, EXTRACT_MS, EXTRACTIONS_AT_ONCE } from '../../../support/limits.ts';
import { joinPaced, mapPaced } from '../../../support/pacing.ts';
import { Semaphore } from '../../../support/semaphore.ts';
import { asBuffer, type DocumentFile } from '../reader.ts';
import { LongText } from './long-text.ts';
import { type Outline, piecesOf, type Task, type WorkerReply, type WorkerRequest } from './protocol.ts';

export interface Extracted extends Outline {
  text: LongText;
}

/** The file could not be read within the limits, or not as it was asked for. */
export class FileRefusal extends UserError {}

const turns = new Semaphore(EXTRACTIONS_AT_ONCE);

export function readInSandbox(file: DocumentFile, signal: AbortSignal, page?: number): Promise<Extracted> {
  return extract(file, { read: { page } }, signal);
}

/** Its text and that of the files inside it. `hasUnread` says that a person could read more in it. */
export async function searchableText(
  file: DocumentFile,
  signal: AbortSignal,
): Promise<{ text: LongText; hasUnread: boolean }> {
  const { text, notes } = await extract(file, { allText: true }, signal);
  return { text, hasUnread: notes.length > 0 };
}

async function extract(file: DocumentFile, task: Task, signal: AbortSignal): Promise<Extracted> {
  const replies = await turns.take(() => runWorker(file, task, signal));
  const last = replies.at(-1);
  ok(last && 'outline' in last);
  return { ...last.outline, text: new LongText(replies.flatMap((reply) => ('text' in reply ? reply.text : []))) };
}

/** The inner file of that name, with its whole name as `path`. */
export async function unpackInSandbox(
  file: DocumentFile,
  signal: AbortSignal,
  name: string,
): Promise<DocumentFile & { path: string }> {
  const replies = await turns.take(() => runWorker(file, { unpack: name }, signal));
  const last = replies.at(-1);
  ok(last && 'unpacked' in last);
  const bytes = await joinPaced(replies.flatMap((reply) => ('piece' in reply ? [asBuffer(reply.piece)] : [])));
  return { ...last.unpacked, path: last.path, bytes };
}

function runWorker(file: DocumentFile, task: Task, signal: AbortSignal): Promise<WorkerReply[]> {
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
  const outcome = new Promise<WorkerReply[]>((resolve, reject) => {
    const refuse = (reason: string): void => reject(new FileRefusal(reason));
    timer = setTimeout(refuse, EXTRACT_MS, `Reading this file took over ${EXTRACT_MS / 1000} seconds, the limit.`);
    const replies: WorkerReply[] = [];
    worker.on('message', (reply: WorkerReply) => {
      replies.push(reply);
      if ('refusal' in reply) refuse(reply.refusal);
      else if ('outline' in reply || 'unpacked' in reply) resolve(replies);
    });
    worker.on('error', (error) => reject(signal.aborted ? signal.reason : error));
    worker.on('close', () =>
      refuse(`Reading this file crashed or took over ${EXTRACT_MEMORY_MB} MB of memory, the limit.`),
    );
    const { bytes, declaredType, charset, filename, hints } = file;
    const requests: WorkerRequest[] = [...piecesOf(bytes), { file: { declaredType, charset, filename, hints }, task }];
    // A process that has gone is reported when it closes.
    void mapPaced(requests, (request) => worker.send(request, () => {}));
  });
  return outcome.finally(() => {
    clearTimeout(timer);
    worker.kill('SIGKILL');
  });
}
