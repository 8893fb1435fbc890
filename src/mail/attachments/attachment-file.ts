import { runJob } from '../../content/background/run.ts';
import type { DocumentFile } from '../../content/files/extraction.ts';
import type { Extracted } from '../../content/files/sandbox.ts';
import type { Part } from '../../content/mime/part.ts';
import { layOut } from '../../content/mime/shown-and-attached.ts';
import { openMessage } from '../../mailstore/messages/bodies.ts';
import { type Head, SUMMARY } from '../../mailstore/messages/heads.ts';
import { download } from '../../mailstore/messages/sections.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { UserError } from '../../support/errors.ts';
import { ATTACHMENT_BYTES } from '../../support/limits.ts';
import { megabytes } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { locate, type MessageAddress } from '../read/locate.ts';
import { keyOf, PageCache } from '../results/page-cache.ts';
import { decodedSize, filenameOf, hasMimeHeader } from './attachment-list.ts';

export interface AttachmentAddress extends MessageAddress {
  index: number;
}

export interface AttachmentFile extends DocumentFile {
  bytes: Buffer;
  /** Kept with the file, so that later pages need no second extraction. */
  extraction?: Extracted;
}

/** The nth file inside the attached message at index i has the index i × 10,000 + n. */
export const NESTING = 10_000;

const files = new PageCache<AttachmentFile>();

/** An attachment's exact bytes. The server is always asked whether the message is still there. */
export async function loadAttachment(call: Call, address: AttachmentAddress): Promise<AttachmentFile> {
  const head = await locate(call, address, SUMMARY);
  const key = keyOf(head, address.index);
  const file = files.get(key) ?? (await fetchFile(call.stage, head, address.index));
  // The text that may be extracted from it is counted in advance.
  files.set(key, file, file.bytes.length * 2);
  return file;
}

async function fetchFile(stage: Stage, head: Head, index: number): Promise<AttachmentFile> {
  if (index >= NESTING) {
    const enclosed = await fetchFile(stage, head, Math.floor(index / NESTING));
    const { root, sections } = await runJob(stage.signal, 'parseMessage', enclosed.bytes);
    const part = layOut(root).attachments[(index % NESTING) - 1]?.part;
    if (part) return fileOf(stage, part, sections.get(part.section), part.filename);
    throw new UserError(`There is no attachment ${index}. Use an index that get_message or get_attachment listed.`);
  }
  const message = await openMessage(stage, head);
  const { length } = message.attachments;
  const part = message.attachments[index - 1]?.part;
  if (!part) {
    const known = length ? `Use an index from 1 to ${length}, as get_message lists them` : 'This message has none';
    throw new UserError(`There is no attachment ${index}. ${known}.`);
  }
  if (message.isParsedHere) return fileOf(stage, part, message.sections.get(part.section), filenameOf(part, message));
  if (decodedSize(part) > ATTACHMENT_BYTES * 1.02) {
    throw new UserError(
      `This attachment is about ${megabytes(decodedSize(part))}, over the limit of 50 MB. Open it in a mail app.`,
    );
  }
  const header = hasMimeHeader(part, head.structure) ? [`${part.section}.MIME`] : [];
  const sent = await download(
    stage,
    head,
    { section: part.section, size: part.size, limit: ATTACHMENT_BYTES * 1.5 },
    header,
  );
  return fileOf(stage, part, sent, filenameOf(part, message));
}

async function fileOf(
  stage: Stage,
  part: Part,
  sent: Buffer | undefined,
  filename: string | undefined,
): Promise<AttachmentFile> {
  const bytes = await runJob(stage.signal, 'decodeTransfer', sent ?? Buffer.alloc(0), part.encoding);
  return { bytes, filename, declaredType: part.type, charset: part.parameters.get('charset') };
}
