// Has the person change a draft in their editor, as plain text.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Address } from '../../content/mime/addresses.ts';
import type { Letter } from '../../content/mime/letter.ts';
import { decodeText } from '../../content/text/charset.ts';
import type { DraftFolder, StoredDraft } from '../../mail/drafts/draft-folder.ts';
import { assertAddressed, parseRecipients, withoutRepeats } from '../../mail/drafts/recipients.ts';
import { UserError } from '../../support/errors.ts';
import { variable } from '../../support/settings.ts';
import { printable, quoted } from '../../support/text.ts';

/** It stays while it holds changes that were not taken, and the next edit of the same version goes on from it. */
export function editFileOf(folder: DraftFolder, { name, raw }: StoredDraft): string {
  return join(folder.path, `${name}.${createHash('sha256').update(raw).digest('hex').slice(0, 8)}.txt`);
}

export async function editDraft(folder: DraftFolder, draft: StoredDraft): Promise<void> {
  const hasChanged = (): boolean => !folder.bytesOf(draft.name)?.equals(draft.raw);
  if (hasChanged()) throw new UserError('The draft changed after it was shown. This is the new version.');
  const [path, original] = [editFileOf(folder, draft), asText(draft.letter)];
  if (!existsSync(path)) folder.writeFile(path, original);
  const editor = variable('VISUAL') ?? variable('EDITOR') ?? (process.platform === 'win32' ? 'notepad' : 'vi');
  // The variable may hold flags, so a shell reads it. The path stays text.
  const file = process.platform === 'win32' ? '"%DRAFT_FILE%"' : '"$DRAFT_FILE"';
  const { status } = spawnSync(`${editor} ${file}`, {
    shell: true,
    stdio: 'inherit',
    env: { ...process.env, DRAFT_FILE: path },
  });
  const edited = existsSync(path) ? decodeText(readFileSync(path)).replace(/\r\n?/g, '\n') : original;
  try {
    if (status !== 0) throw new UserError(`The editor ${quoted(editor)} failed. Set EDITOR to one that works.`);
    if (edited !== original && hasChanged()) throw new UserError('The draft was changed by another program meanwhile.');
    if (edited !== original) await folder.write({ ...draft, letter: fromText(edited, draft.letter) }, draft.name);
    rmSync(path, { force: true });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    if (edited === original) rmSync(path, { force: true });
    const kept = edited === original ? '' : ` Your changes were not taken, and are in ${printable(path, 1_000)}.`;
    throw new UserError(`${error.message}${kept}${kept && !hasChanged() ? ' edit opens them again.' : ''}`);
  }
}

function asText({ from, to, cc, bcc, subject, files, text }: Letter): string {
  const list = (some: Address[]): string =>
    some.map(({ name, address }) => (name ? `${JSON.stringify(name)} <${address}>` : address)).join(', ');
  const lines = [
    `From: ${list([from])}`,
    `To: ${list(to)}`,
    `Cc: ${list(cc)}`,
    `Bcc: ${list(bcc)}`,
    `Subject: ${subject}`,
  ];
  return [...lines, ...files.map(({ filename = '' }, n) => `Attached: ${n + 1} ${printable(filename)}`), '', text].join(
    '\n',
  );
}

function fromText(edited: string, letter: Letter): Letter {
  const [, head = '', text = ''] = /^\s*(.*?)(?:\n[ \t]*\n(.*))?$/s.exec(edited) ?? [];
  const fields = head
    .trimEnd()
    .replace(/\n[ \t]+/g, ' ')
    .split('\n')
    .map((line) => {
      const [, name, value = ''] = /^(from|to|cc|bcc|subject|attached)\s*:(.*)$/is.exec(line) ?? [];
      if (name) return { name: name.toLowerCase(), value: value.replaceAll('\t', ' ').trim() };
      throw new UserError(
        `${quoted(line)} is not From, To, Cc, Bcc, Subject or Attached. Leave an empty line above the text.`,
      );
    });
  const values = (name: string): string[] => fields.flatMap((field) => (field.name === name && field.value) || []);
  const addresses = (name: string): Address[] => parseRecipients(name, values(name).join(', '));
  const [from, ...others] = addresses('from');
  if (!from || others.length) throw new UserError('From needs one address.');
  const files = values('attached').map((value) => {
    const file = letter.files[Number(/^\d+(?= |$)/.exec(value)?.[0]) - 1];
    if (file) return file;
    throw new UserError(
      'An attachment can be taken out here, but none added. To add one, save the draft and use your mail program.',
    );
  });
  const recipients = withoutRepeats({ to: addresses('to'), cc: addresses('cc'), bcc: addresses('bcc') });
  assertAddressed(recipients);
  // Another text is another message, and gets a new id.
  return { ...letter, ...recipients, from, subject: values('subject').join(' '), files, text, messageId: undefined };
}
