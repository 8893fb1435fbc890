import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';

const MAX_LINKS = 40;

/** Replaces a file's content in one step. A link to it, its permissions and its owner stay. */
export function replaceFile(path: string, content: string): void {
  const target = linkTarget(path);
  const earlier = fs.statSync(target, { throwIfNoEntry: false });
  // Renaming would get past a file that the user made read-only.
  if (earlier) fs.accessSync(target, fs.constants.W_OK);
  fs.mkdirSync(dirname(target), { recursive: true });
  const temporary = `${target}.${randomBytes(4).toString('hex')}.tmp`;
  try {
    fs.writeFileSync(temporary, content, { flag: 'wx', mode: 0o600, flush: true });
    const created = fs.statSync(temporary);
    if (earlier && (earlier.uid !== created.uid || earlier.gid !== created.gid))
      fs.chownSync(temporary, earlier.uid, earlier.gid);
    if (earlier) fs.chmodSync(temporary, earlier.mode);
    fs.renameSync(temporary, target);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

/** Also follows a link whose file does not exist yet. */
function linkTarget(path: string): string {
  let target = path;
  for (let n = 0; n < MAX_LINKS && fs.lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink(); n++) {
    target = resolve(fs.realpathSync(dirname(target)), fs.readlinkSync(target));
  }
  return target;
}
