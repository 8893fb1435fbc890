// Where a file is read: in a process, or on a thread where this one is not a Node that can start another.
import { fork } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { EXTRACT_MEMORY_MB } from '../../../support/limits.ts';
import { ownCopy, type WorkerRequest } from './protocol.ts';

export interface Runner {
  /** Emits each reply as `message`, and `close` or `error` once it has gone. */
  events: EventEmitter;
  send(request: WorkerRequest): void;
  stop(): void;
}

const SCRIPT = new URL('document-worker.js', import.meta.url);

/** Inside a desktop client, the running program is the client, and starting it would open a window. */
export function canStartProcess(): boolean {
  return /^node(js)?[-\d.]*(\.exe)?$/i.test(basename(process.execPath)) || Boolean(process.env.ELECTRON_RUN_AS_NODE);
}

export function inProcess(): Runner {
  const { TZ, SystemRoot, ELECTRON_RUN_AS_NODE } = process.env;
  const child = fork(fileURLToPath(SCRIPT), {
    execArgv: [`--max-old-space-size=${EXTRACT_MEMORY_MB}`],
    env: { TZ, SystemRoot, ELECTRON_RUN_AS_NODE },
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    serialization: 'advanced',
  });
  // A process that has gone is reported when it closes.
  return { events: child, send: (request) => child.send(request, () => {}), stop: () => child.kill('SIGKILL') };
}

export function onThread(): Runner {
  // Its output must not reach the protocol's.
  const thread = new Worker(SCRIPT, {
    env: {},
    execArgv: [],
    stdout: true,
    stderr: true,
    resourceLimits: { maxOldGenerationSizeMb: EXTRACT_MEMORY_MB },
  });
  // The heap limit does not count buffers.
  const ceiling = process.memoryUsage.rss() + EXTRACT_MEMORY_MB * 2 ** 20;
  const watchdog = setInterval(() => process.memoryUsage.rss() > ceiling && thread.terminate(), 50);
  thread.on('exit', () => {
    clearInterval(watchdog);
    thread.emit('close');
  });
  return {
    events: thread,
    send: (request) => thread.postMessage(ownCopy(request)),
    stop: () => void thread.terminate(),
  };
}
