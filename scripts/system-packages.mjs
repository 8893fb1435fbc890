// The real servers and keyrings that the tests and the benchmark run against.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Debian packages, each with a file that shows it is installed. */
export const SERVERS = [
  ['dovecot-imapd', '/usr/lib/dovecot/imap'],
  ['openssl', '/usr/bin/openssl'],
];
export const KEYRINGS = [
  ['git', '/usr/bin/git'],
  ['dbus', '/usr/bin/dbus-daemon'],
  ['gnome-keyring', '/usr/bin/gnome-keyring-daemon'],
  ['libkf5wallet-bin', '/usr/bin/kwalletd5'],
  ['libqca-qt5-2-plugins', '/usr/share/doc/libqca-qt5-2-plugins'],
];

const CYRUS_PACKAGES =
  'cyrus-imapd cyrus-common sasl2-bin libsasl2-2 libsasl2-modules libsasl2-modules-db libical3 libjansson4 libpcre3 libpq5 libxapian30 libzephyr4 libwrap0'.split(
    ' ',
  );
export const CYRUS_ROOT = join(tmpdir(), `email-mcp-cyrus-${process.getuid?.()}`);

let isIndexFresh = false;

function apt(args, { asRoot = true, cwd } = {}) {
  const command = ['env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', '-o', 'DPkg::Lock::Timeout=120', ...args];
  const [file, ...rest] = asRoot && process.getuid() !== 0 ? ['sudo', ...command] : command;
  execFileSync(file, rest, { cwd, stdio: ['inherit', 'ignore', 'inherit'] });
}

function announce(what, names) {
  if (!existsSync('/usr/bin/apt-get')) {
    console.error(`The tests need Linux with these Debian 12 packages, or their equals: ${names.join(' ')}`);
    process.exit(1);
  }
  console.error(`${what} with apt-get: ${names.join(' ')}`);
  if (!isIndexFresh) apt(['update']);
  isIndexFresh = true;
}

export function ensurePackages(packages) {
  const missing = packages.filter(([, file]) => !existsSync(file)).map(([name]) => name);
  if (!missing.length) return;
  announce('Installing', missing);
  apt(['install', '--yes', '--no-install-recommends', ...missing]);
}

/** Cyrus' package conflicts with Dovecot's, so it is unpacked into a temporary folder and run from there. */
export function ensureCyrus() {
  if (existsSync(join(CYRUS_ROOT, 'usr/lib/cyrus/bin/imapd'))) return;
  announce(`Downloading into ${CYRUS_ROOT}`, CYRUS_PACKAGES);
  const work = mkdtempSync(`${CYRUS_ROOT}-`);
  chmodSync(work, 0o755);
  apt(['-o', 'APT::Sandbox::User=root', 'download', ...CYRUS_PACKAGES], { asRoot: false, cwd: work });
  const archives = readdirSync(work);
  mkdirSync(join(work, 'root'));
  for (const archive of archives) execFileSync('dpkg', ['--extract', archive, 'root'], { cwd: work });
  rmSync(CYRUS_ROOT, { recursive: true, force: true });
  renameSync(join(work, 'root'), CYRUS_ROOT);
  rmSync(work, { recursive: true });
}
