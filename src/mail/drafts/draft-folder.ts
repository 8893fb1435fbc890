// The drafts that wait: one .eml file each, in one folder.
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { type Letter, readLetter, writeLetter } from '../../content/mime/letter.ts';
import { codeOf, UserError } from '../../support/errors.ts';
import { DRAFT_BYTES, DRAFTS_WAITING } from '../../support/limits.ts';
import { megabytes, quoted } from '../../support/text.ts';

export interface Draft {
  letter: Letter;
  account: string | undefined;
  /** Of a reply: the addresses in the message that it answers, and those among them that are only its Reply-To. */
  answers: { known: string[]; redirected: string[] } | undefined;
}

export interface StoredDraft extends Draft {
  name: string;
  raw: Buffer;
  /** A mail program has saved it with formatting, which is left out. */
  hadHtml: boolean;
}

const FILE_NAME = /^(\w[\w.-]{0,100})\.eml$/;
const [ACCOUNT, KNOWN, REDIRECTED] = ['X-Email-Mcp-Account', 'X-Email-Mcp-Answers', 'X-Email-Mcp-Redirected'];

export function assertDraftSize(bytes: number): void {
  if (bytes > DRAFT_BYTES)
    throw new UserError(
      `The draft would be ${megabytes(bytes)}, over the limit of ${megabytes(DRAFT_BYTES)}. Use a mail app for this one.`,
    );
}

export class DraftFolder {
  constructor(readonly path: string) {}

  /** Oldest first. */
  names(): string[] {
    const entries = this.explaining(() =>
      fs.existsSync(this.path) ? fs.readdirSync(this.path, { withFileTypes: true }) : [],
    );
    return entries.flatMap((entry) => (entry.isFile() && FILE_NAME.exec(entry.name)?.[1]) || []).sort();
  }

  /** The draft that a name, a file name or its path means. No path is ever built from the text. */
  find(written: string): string {
    const text = resolve(written) === join(this.path, basename(written)) ? basename(written) : written.trim();
    const name = this.names().find((one) => one === text || `${one}.eml` === text);
    if (name) return name;
    throw new UserError(
      `There is no draft ${quoted(written)} in ${quoted(this.path)}. It may have been sent or discarded; \`email-mcp drafts\` lists those that wait.`,
    );
  }

  pathOf(name: string): string {
    return join(this.path, `${name}.eml`);
  }

  assertRoom(): void {
    if (this.names().length >= DRAFTS_WAITING)
      throw new UserError(
        `${DRAFTS_WAITING} drafts already wait, which is the limit. The user can send or discard them with \`email-mcp send\`.`,
      );
  }

  /** Undefined if it has gone. */
  bytesOf(name: string): Buffer | undefined {
    const size = fs.lstatSync(this.pathOf(name), { throwIfNoEntry: false })?.size;
    assertDraftSize(size ?? 0);
    return size === undefined ? undefined : this.explaining(() => fs.readFileSync(this.pathOf(name)));
  }

  read(name: string): StoredDraft {
    const raw = this.bytesOf(name) ?? fs.readFileSync(this.pathOf(this.find(name)));
    const { letter, headers, hadHtml } = readLetter(raw);
    const list = (header: string): string[] => headers.text(header.toLowerCase()).split(' ').filter(Boolean);
    const answers = list(KNOWN).length ? { known: list(KNOWN), redirected: list(REDIRECTED) } : undefined;
    return { name, raw, letter, hadHtml, account: headers.text(ACCOUNT.toLowerCase()) || undefined, answers };
  }

  /** Writes a new draft, or replaces one, in one step. Returns its name. */
  async write({ letter, account = '', answers }: Draft, replaced?: string): Promise<string> {
    const raw = await writeLetter(letter, {
      'X-Unsent': '1',
      [ACCOUNT]: account,
      [KNOWN]: answers?.known.join(' ') ?? '',
      [REDIRECTED]: answers?.redirected.join(' ') ?? '',
    });
    assertDraftSize(raw.length);
    const name = replaced === undefined ? newName() : this.find(replaced);
    if (replaced === undefined) this.assertRoom();
    this.writeFile(this.pathOf(name), raw);
    return name;
  }

  /** For a file in this folder. */
  writeFile(path: string, content: Buffer | string): void {
    const temporary = join(this.path, `.${randomBytes(6).toString('hex')}.tmp`);
    this.explaining(() => {
      fs.mkdirSync(this.path, { recursive: true, mode: 0o700 });
      try {
        fs.writeFileSync(temporary, content, { flag: 'wx', mode: 0o600, flush: true });
        fs.renameSync(temporary, path);
      } finally {
        fs.rmSync(temporary, { force: true });
      }
    });
  }

  /** Removes it as it was read. If it has changed since, that version waits under the name that is returned. */
  remove({ name, raw }: StoredDraft): string | undefined {
    const [other, aside] = [newName(), join(this.path, `.${name}.leaving`)];
    return this.explaining(() => {
      if (!fs.existsSync(this.pathOf(name))) return undefined;
      fs.renameSync(this.pathOf(name), aside);
      const isChanged = !fs.readFileSync(aside).equals(raw);
      if (isChanged) fs.renameSync(aside, this.pathOf(other));
      else fs.rmSync(aside);
      return isChanged ? other : undefined;
    });
  }

  explaining<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (!codeOf(error)) throw error;
      throw new UserError(
        `The drafts folder ${quoted(this.path)} cannot be used (${codeOf(error)}). Check that EMAIL_MCP_DRAFTS_DIR is a folder with room that you can write to.`,
      );
    }
  }
}

/** It starts with the time, so that names sort by age. */
function newName(): string {
  return `${new Date()
    .toISOString()
    .replace(/[-:]|\..*/g, '')
    .replace('T', '-')}-${randomBytes(3).toString('hex')}`;
}
