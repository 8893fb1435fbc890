import { ok } from 'node:assert';
import { mkdir, open, rm } from 'node:fs/promises';
import { extname, join } from 'node:path';
import libmime from 'libmime';
import { codeOf, UserError } from '../../support/errors.ts';
import { quoted } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { type AttachmentAddress, loadAttachment } from './attachment-file.ts';

/** File systems allow 255 bytes; the rest is for the extension and a number. */
const STEM_BYTES = 200;
const MAX_NAMESAKES = 1_000;

export async function saveAttachment(
  call: Call,
  address: AttachmentAddress,
): Promise<{ path: string; size_bytes: number; note?: string }> {
  const folder = call.settings.downloadDir;
  ok(folder, 'The tool is offered only when there is a folder.');
  const { bytes, filename, declaredType, doubt } = await loadAttachment(call, address);
  const { stem, extension } = safeName(
    filename ?? `attachment-${address.index}.${libmime.detectExtension(declaredType)}`,
  );
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    for (let n = 1; n <= MAX_NAMESAKES; n++) {
      const path = join(folder, `${stem}${n > 1 ? ` (${n})` : ''}${extension}`);
      if (await createFile(path, bytes)) return { path, size_bytes: bytes.length, note: doubt };
    }
  } catch (error) {
    throw new UserError(
      `The file could not be written in ${quoted(folder)} (${codeOf(error)}). Check that EMAIL_MCP_DOWNLOAD_DIR is a folder with room that you can write to.`,
    );
  }
  throw new UserError(`${quoted(folder)} already holds ${MAX_NAMESAKES} files of this name. Remove some.`);
}

/** One plain name that is no path, hidden file, option or device on any system. */
export function safeName(filename: string): { stem: string; extension: string } {
  const name = (
    filename
      .normalize('NFC')
      .split(/[/\\]/)
      .findLast((part) => /[^.\s]/.test(part)) ?? ''
  )
    .replace(/[\p{Cc}\p{Cf}\p{Cs}]/gu, '')
    .replace(/[<>:"|?*$`]/g, '_')
    .replace(/^[\s.~-]+|[\s.]+$/g, '');
  const extension = Buffer.byteLength(extname(name)) <= 20 ? extname(name) : '';
  const letters = [...name.slice(0, name.length - extension.length)].slice(0, STEM_BYTES);
  while (Buffer.byteLength(letters.join('')) > STEM_BYTES) letters.pop();
  const stem = letters.join('').replace(/[\s.]+$/, '') || 'attachment';
  return { stem: /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(stem) ? `_${stem}` : stem, extension };
}

/** False if the name is taken. An exclusive create neither overwrites nor follows a link. */
async function createFile(path: string, bytes: Buffer): Promise<boolean> {
  const file = await open(path, 'wx', 0o600).catch((error) =>
    codeOf(error) === 'EEXIST' ? undefined : Promise.reject(error),
  );
  try {
    await file?.writeFile(bytes);
  } catch (error) {
    await rm(path, { force: true });
    throw error;
  } finally {
    await file?.close();
  }
  return file !== undefined;
}
