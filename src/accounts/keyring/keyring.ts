import { type ChildProcess, fork } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { KEYRING_MS } from '../../support/limits.ts';
import { Semaphore } from '../../support/semaphore.ts';
import { explain, unansweredError } from './failures.ts';
import type { KeyringReply, KeyringRequest } from './helper-process.ts';

const HELPER_IDLE_MS = 30_000;

/** Where the session bus is on a usual Linux desktop, for when a client has stripped the variables that say so. */
export function standardRuntimeDir(): string {
  return join('/run/user', String(process.getuid?.()));
}

/** The OS keyring, reached through a helper process that lives for a burst of calls. */
export class Keyring {
  private helper: ChildProcess | undefined;
  private idleTimer: NodeJS.Timeout | undefined;
  private readonly turns = new Semaphore(1);
  private readonly stop = (): void => {
    this.helper?.kill('SIGKILL');
    this.helper = undefined;
    process.off('exit', this.stop);
  };

  constructor(private readonly env: NodeJS.ProcessEnv = process.env) {}

  async names(service: string): Promise<string[]> {
    return [...new Set((await this.ask({ action: 'list', service })).names)];
  }

  async get(service: string, user: string): Promise<string | null> {
    return (await this.ask({ action: 'get', service, user })).value;
  }

  /** Returns only once the value has been read back. */
  async set(service: string, user: string, value: string): Promise<void> {
    await this.ask({ action: 'set', service, user, value });
  }

  async delete(service: string, user: string): Promise<void> {
    await this.ask({ action: 'delete', service, user });
  }

  private ask(request: KeyringRequest): Promise<Exclude<KeyringReply, { failure: string }>> {
    return this.turns.take(async () => {
      clearTimeout(this.idleTimer);
      try {
        const reply = await this.exchange(request);
        if ('failure' in reply) throw explain(reply.failure);
        this.idleTimer = setTimeout(this.stop, HELPER_IDLE_MS).unref();
        return reply;
      } catch (error) {
        this.stop();
        throw error;
      }
    });
  }

  private exchange(request: KeyringRequest): Promise<KeyringReply> {
    const helper = this.helper?.connected ? this.helper : this.start();
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(unansweredError()), KEYRING_MS);
      const onExit = (): void => settle({ failure: 'its helper process stopped' });
      const settle = (reply: KeyringReply): void => {
        clearTimeout(timer);
        helper.off('exit', onExit).off('message', settle);
        resolve(reply);
      };
      helper.on('exit', onExit).on('message', settle);
      helper.send(request, (error) => error && settle({ failure: error.message }));
    });
  }

  private start(): ChildProcess {
    this.stop();
    const runtimeDir =
      process.platform === 'linux' ? { XDG_RUNTIME_DIR: this.env.XDG_RUNTIME_DIR || standardRuntimeDir() } : {};
    const helper = fork(fileURLToPath(new URL('keyring-helper.js', import.meta.url)), {
      // With that variable Node parses every authority as it starts, which triples the wait, and the helper has no TLS.
      env: { ...this.env, ...runtimeDir, NODE_EXTRA_CA_CERTS: undefined },
      execArgv: [],
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    // A failure to start also fails the first send, which reports it.
    helper.on('error', () => {});
    helper.unref();
    helper.channel?.unref();
    process.on('exit', this.stop);
    this.helper = helper;
    return helper;
  }
}
