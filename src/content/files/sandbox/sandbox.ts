// Reads a file apart from the server, with no stdout and no secrets, where it can be stopped at any point.
import { ok } from 'node:assert';
import { UserError } from '../../../support/errors.ts';
import { EXTRACT_MEMORY_MB, EXTRACT_MS, EXTRACTIONS_AT_ONCE } from '../../../support/limits.ts';
import { joinPaced, mapPaced } from '../../../support/pacing.ts';
import { Semaphore } from '../../../support/semaphore.ts';
import { unlessAborted } from '../../../support/time.ts';
import { asBuffer, type DocumentFile } from '../reader.ts';
import { LongText } from './long-text.ts';
import { type Outline, piecesOf, type Task, type WorkerReply, type WorkerRequest } from './protocol.ts';
import { canStartProcess, inProcess, onThread, type Runner } from './runners.ts';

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

async function runWorker(file: DocumentFile, task: Task, signal: AbortSignal): Promise<WorkerReply[]> {
  try {
    if (canStartProcess()) return await runOn(inProcess, file, task, signal);
  } catch (error) {
    if (error instanceof FileRefusal || signal.aborted) throw error;
  }
  return runOn(onThread, file, task, signal);
}

/** Throws a `FileRefusal` if the file is at fault, and another error if the runner did not start. */
function runOn(start: () => Runner, file: DocumentFile, task: Task, signal: AbortSignal): Promise<WorkerReply[]> {
  signal.throwIfAborted();
  const { events, send, stop } = start();
  let timer: NodeJS.Timeout | undefined;
  const outcome = new Promise<WorkerReply[]>((resolve, reject) => {
    const refuse = (reason: string): void => reject(new FileRefusal(reason));
    timer = setTimeout(refuse, EXTRACT_MS, `Reading this file took over ${EXTRACT_MS / 1000} seconds, the limit.`);
    const replies: WorkerReply[] = [];
    const { bytes, declaredType, charset, filename, hints } = file;
    const requests: WorkerRequest[] = [...piecesOf(bytes), { file: { declaredType, charset, filename, hints }, task }];
    events.on('message', (reply: WorkerReply) => {
      replies.push(reply);
      if ('isStarted' in reply) void mapPaced(requests, send);
      else if ('refusal' in reply) refuse(reply.refusal);
      else if ('outline' in reply || 'unpacked' in reply) resolve(replies);
    });
    const onGone = (): void => {
      if (replies.length)
        refuse(`Reading this file crashed or took over ${EXTRACT_MEMORY_MB} MB of memory, the limit.`);
      else reject(new Error('The reader of files did not start'));
    };
    events.on('error', onGone).on('close', onGone);
  });
  return unlessAborted(signal, outcome).finally(() => {
    clearTimeout(timer);
    stop();
  });
}
