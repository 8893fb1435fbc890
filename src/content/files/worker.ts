// The process that sandbox.ts starts for one file.
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../support/errors.ts';
import { EXTRACT_MEMORY_MB } from '../../support/limits.ts';
import { extract } from './extract.ts';
import { PIECE_SIZE, type WorkerReply, type WorkerRequest } from './extraction.ts';

// The heap limit does not count buffers, and a busy main thread notices neither them nor a parent that has gone.
const watchdog = `setInterval(() => {
  const isTooLarge = process.memoryUsage.rss() > ${EXTRACT_MEMORY_MB} * 2 ** 20;
  if (isTooLarge || process.ppid !== ${process.ppid}) process.kill(process.pid, 'SIGKILL');
}, 50)`;
new Worker(watchdog, { eval: true });

process.on('disconnect', () => process.exit());
const pieces: Uint8Array[] = [];
const reply = (message: WorkerReply): unknown => process.send?.(message);

process.on('message', async (request: WorkerRequest) => {
  if ('piece' in request) return void pieces.push(request.piece);
  try {
    const extraction = await extract({ ...request.file, bytes: Buffer.concat(pieces.splice(0)) });
    const { text = '' } = extraction;
    for (let at = 0; at < text.length; at += PIECE_SIZE) reply({ piece: text.slice(at, at + PIECE_SIZE) });
    reply({ extraction: { ...extraction, text: extraction.text?.slice(0, 0) } });
  } catch (error) {
    reply({ refusal: messageOf(error) });
  }
});
