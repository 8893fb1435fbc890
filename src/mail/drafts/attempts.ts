// Keeps a draft from going twice. Each attempt to hand it over first creates a numbered file, which only one process
// can do. The file goes once the outcome is known, so one that stays means that the draft may have been sent.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { codeOf, UserError } from '../../support/errors.ts';
import type { DraftFolder } from './draft-folder.ts';

/** After this long, a process with the same id is another one. */
const LONGEST_ATTEMPT_MS = 30 * 60_000;

export class Attempts {
  /** Those that had been made when the draft was shown. */
  private earlier = 0;

  constructor(
    private readonly folder: DraftFolder,
    private readonly name: string,
  ) {
    while (fs.existsSync(this.pathOf(this.earlier + 1))) this.earlier++;
  }

  get mayHaveBeenSent(): boolean {
    return this.earlier > 0;
  }

  assertNoneUnderWay(): void {
    const path = this.pathOf(this.earlier);
    const age = Date.now() - (fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    if (age < LONGEST_ATTEMPT_MS && isRunning(Number(fs.readFileSync(path, 'utf8')))) throw taken();
  }

  begin(): void {
    this.folder.explaining(() => {
      try {
        fs.writeFileSync(this.own, String(process.pid), { flag: 'wx', mode: 0o600, flush: true });
      } catch (error) {
        throw codeOf(error) === 'EEXIST' ? taken() : error;
      }
    });
    if (fs.existsSync(this.folder.pathOf(this.name))) return;
    this.endRefused();
    throw taken();
  }

  endRefused(): void {
    fs.rmSync(this.own, { force: true });
  }

  markAsMaybeSent(): void {
    fs.writeFileSync(this.own, '', { mode: 0o600 });
  }

  /** For after the draft is removed. */
  clear(): void {
    for (let n = this.earlier + 1; n > 0; n--) fs.rmSync(this.pathOf(n), { force: true });
  }

  private get own(): string {
    return this.pathOf(this.earlier + 1);
  }

  private pathOf(n: number): string {
    return join(this.folder.path, `.${this.name}.attempt-${n}`);
  }
}

function taken(): UserError {
  return new UserError(
    'Another `email-mcp send` has already taken this draft, so this one did nothing. `email-mcp drafts` lists what waits.',
  );
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && process.kill(pid, 0);
  } catch {
    return false;
  }
}
