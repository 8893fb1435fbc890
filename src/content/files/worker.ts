// The process that sandbox.ts starts for one file.
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../support/errors.ts';
import { EXTRACT_MEMORY_MB } from '../../support/limits.ts';
import { extract } from './extract.ts';
import type { DocumentFile, WorkerReply } from './extraction.ts';

// The heap limit does not count buffers, and a busy main thread notices neither them nor a parent that has gone.
const watchdog = `setInterval(() => {
  const isTooLarge = process.memoryUsage.rss() > ${EXTRACT_MEMORY_MB} * 2 ** 20;
  if (isTooLarge || process.ppid !== ${process.ppid}) process.kill(process.pid, 'SIGKILL');
}, 50)`;
new Worker(watchdog, { eval: true });

process.on('disconnect', () => process.exit());
process.once('message', async (file: DocumentFile) => {
  const reply: WorkerReply = await extract(file).then(
    (extraction) => ({ extraction }),
    (error) => ({ refusal: messageOf(error) }),
  );
  process.send?.(reply);
});
