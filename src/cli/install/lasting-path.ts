// Version managers and Homebrew keep each Node under its number, and an upgrade takes that path away.
import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, delimiter, isAbsolute, join } from 'node:path';

const LEAST_NODE = { major: 20, minor: 17 };

/** fnm's folder for one shell goes with that shell. */
export function namesVersion(path: string): boolean {
  return /[\\/@-]v?\d+\.\d+\.\d+[^\\/]*[\\/]|[\\/]snap[\\/]node[\\/]\d|fnm_multishells/.test(path);
}

/** A link to this Node that an upgrade moves along; or else another Node that will do; or else this one. */
export function lastingNode(): string {
  const own = process.execPath;
  if (!namesVersion(own)) return own;
  const folders = [...(process.env.PATH ?? '').split(delimiter), join(homedir(), '.volta', 'bin')];
  const onPath = folders.filter(isAbsolute).map((folder) => join(folder, basename(own)));
  const candidates = [...onPath, ...aliasesOf(own)].filter((path) => !namesVersion(path) && existsSync(path));
  return candidates.find((path) => isSameFile(path, own)) ?? candidates.find(isRecentNode) ?? own;
}

export function lastingScript(own: string): string {
  if (!namesVersion(own)) return own;
  const candidates = [...aliasesOf(own), process.argv[1] ?? ''];
  return candidates.find((path) => !namesVersion(path) && isSameFile(path, own)) ?? own;
}

/** Where Homebrew, fnm, nvm, mise and snap link to the version in use, and pnpm to a package. */
function aliasesOf(path: string): string[] {
  const rules: [RegExp, string][] = [
    [/Cellar\/([^/]+)\/[^/]+/, 'opt/$1'],
    [/node-versions([\\/])v[\d.]+.installation/, 'aliases$1default'],
    [/versions\/node\/v[\d.]+/, 'current'],
    [/(installs\/node\/)[\d.]+/, '$1latest'],
    [/(snap\/node\/)\d+/, '$1current'],
    [/\.pnpm[\\/][^\\/]+/, '..'],
  ];
  return rules.map(([pattern, alias]) => join(path.replace(pattern, alias)));
}

function isSameFile(path: string, other: string): boolean {
  return existsSync(path) && existsSync(other) && realpathSync(path) === realpathSync(other);
}

/** It is asked with no PATH, as a desktop client would start it. */
function isRecentNode(path: string): boolean {
  const { stdout } = spawnSync(path, ['--version'], { encoding: 'utf8', env: { HOME: homedir() }, timeout: 5_000 });
  const [major = 0, minor = 0] =
    /^v(\d+)\.(\d+)/
      .exec(stdout ?? '')
      ?.slice(1)
      .map(Number) ?? [];
  return major > LEAST_NODE.major || (major === LEAST_NODE.major && minor >= LEAST_NODE.minor);
}
