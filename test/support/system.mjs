// Folders, ports and processes that go away with the test file that made them.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const cleanUps = [];

export function onCleanUp(action) {
  cleanUps.push(action);
}

export async function cleanUp() {
  for (const action of cleanUps.splice(0).reverse()) await action();
}

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'email-mcp-'));
  chmodSync(folder, 0o755);
  onCleanUp(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** Mail servers will not keep mail as root. */
export const isRoot = process.getuid?.() === 0;
export const mailUser = () => (isRoot ? 'nobody' : userInfo().username);
export const mailGroup = () => (isRoot ? 'nogroup' : execFileSync('id', ['-gn'], { encoding: 'utf8' }).trim());

export function giveToMailUser(folder) {
  if (isRoot) execFileSync('chown', ['-R', `${mailUser()}:${mailGroup()}`, folder]);
}

export async function listen(server, port = 0) {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onCleanUp(() => {
    server.close();
    server.closeAllConnections?.();
  });
  return server.address().port;
}

let portsTaken = 0;

/** Below the range that the system hands out, and apart for each test process, so that nothing else takes it first. */
export async function freePort() {
  for (;;) {
    const port = 10_000 + (process.pid % 500) * 40 + (portsTaken++ % 40);
    const server = createServer().listen(port, '127.0.0.1');
    const isFree = await once(server, 'listening').then(
      () => true,
      () => false,
    );
    await new Promise((resolve) => server.close(resolve));
    if (isFree) return port;
  }
}

export async function until(what, check) {
  for (const end = Date.now() + 30_000; Date.now() < end; await sleep(25)) {
    const result = await check();
    if (result) return result;
  }
  throw new Error(`Gave up waiting until ${what}.`);
}

/** Starts a server process. `stop` ends that process alone. */
export function daemon(command, args, { input, ...options } = {}) {
  const child = spawn(command, args, { stdio: ['pipe', 'ignore', 'ignore'], ...options });
  const exited = once(child, 'exit');
  child.stdin.end(input);
  const stop = async () => {
    child.kill('SIGCONT');
    child.kill();
    await exited;
  };
  onCleanUp(stop);
  return { child, stop };
}

export function greets(port) {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1');
    socket
      .once('data', () => resolve(Boolean(socket.destroy())))
      .on('error', () => {})
      .on('close', () => resolve(false));
  });
}

/** A self-signed certificate. A client trusts it when `certFile` is its NODE_EXTRA_CA_CERTS. */
export function makeCertificate(names = ['DNS:localhost', 'IP:127.0.0.1']) {
  const folder = temporaryFolder();
  const [certFile, keyFile] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=test'.split(' ');
  execFileSync('openssl', [...request, '-addext', `subjectAltName=${names}`, '-keyout', keyFile, '-out', certFile], {
    stdio: 'ignore',
  });
  chmodSync(keyFile, 0o644);
  return { certFile, keyFile, cert: readFileSync(certFile), key: readFileSync(keyFile) };
}
