// The process or thread that sandbox.ts starts for one file.
import { parentPort, Worker } from 'node:worker_threads';
import { messageOf } from '../../../support/errors.ts';
import { EXTRACT_MEMORY_MB } from '../../../support/limits.ts';
import { readAllText } from '../all-text.ts';
import { findInner } from '../find-inner.ts';
import { Nested } from '../read-file.ts';
import { outlineOf } from './outline.ts';
import { ownCopy, PIECE_SIZE, piecesOf, type Task, type WorkerReply, type WorkerRequest } from './protocol.ts';

// The heap limit does not count buffers, and a busy main thread notices neither them nor a parent that has gone.
const watchdog = `setInterval(() => {
  const isTooLarge = process.memoryUsage.rss() > ${EXTRACT_MEMORY_MB} * 2 ** 20;
  if (isTooLarge || process.ppid !== ${process.ppid}) process.kill(process.pid, 'SIGKILL');
}, 50)`;
if (!parentPort) new Worker(watchdog, { eval: true });

process.on('disconnect', () => process.exit());
const pieces: Uint8Array[] = [];
const reply = (message: WorkerReply): unknown =>
  parentPort ? parentPort.postMessage(ownCopy(message)) : process.send?.(message);
reply({ isStarted: true });

(parentPort ?? process).on('message', async (request: WorkerRequest) => {
  if ('piece' in request) return void pieces.push(request.piece);
  const attachment = new Nested({ ...request.file, bytes: Buffer.concat(pieces.splice(0)) });
  await perform(request.task, attachment).catch((error) => reply({ refusal: messageOf(error) }));
});

async function perform(task: Task, attachment: Nested): Promise<void> {
  if ('unpack' in task) {
    const { nested, path } = await findInner(attachment, task.unpack);
    const { bytes, ...unpacked } = nested.file;
    for (const piece of piecesOf(bytes)) reply(piece);
    reply({ unpacked, path });
    return;
  }
  const { text, outline } = outlineOf(await ('read' in task ? attachment.read(task.read) : readAllText(attachment)));
  for (let at = 0; at < text.length; at += PIECE_SIZE) reply({ text: text.slice(at, at + PIECE_SIZE) });
  reply({ outline });
}
