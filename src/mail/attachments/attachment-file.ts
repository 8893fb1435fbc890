import { runJob } from '../../content/background/run.ts';
import type { DocumentFile } from '../../content/files/reader.ts';
import { type Extracted, unpackInSandbox } from '../../content/files/sandbox/sandbox.ts';
import { charsetHintOf, decodedBytes, type Part } from '../../content/mime/part.ts';
import { layOut } from '../../content/mime/shown-and-attached.ts';
import { decodeText } from '../../content/text/charset.ts';
import { downloadPart } from '../../mailstore/messages/attached-part.ts';
import { type Message, openMessage, readBody } from '../../mailstore/messages/bodies.ts';
import { type Head, SUMMARY } from '../../mailstore/messages/heads.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { UserError } from '../../support/errors.ts';
import { ATTACHMENT_BYTES, HINT_BYTES } from '../../support/limits.ts';
import { megabytes } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { locate, type MessageAddress } from '../read/locate.ts';
import { keyOf, PageCache } from '../results/page-cache.ts';
import { decodedSize, filenameOf, hasMimeHeader } from './attachment-list.ts';

export interface AttachmentAddress extends MessageAddress {
  index: number;
  /** The name of a file inside it. */
  file?: string | undefined;
}

export interface AttachmentFile extends DocumentFile {
  /** Of a file inside an attachment, its whole name there. */
  path?: string;
  /** Why its bytes may not be the sender's. */
  doubt?: string | undefined;
  /** Kept with the file, so that its later pages need no second reading. */
  extracted?: Extracted;
}

/** The nth file inside the attached message at index i has the index i × 10,000 + n. */
export const NESTING = 10_000;

const MAY_DIFFER =
  'It was sent unencoded, and this server may change zero bytes and line ends in such a file, so its bytes may differ from the original.';

const files = new PageCache<AttachmentFile>();

/** An attachment's exact bytes. The server is always asked whether the message is still there. */
export async function loadAttachment(call: Call, address: AttachmentAddress): Promise<AttachmentFile> {
  const head = await locate(call, address, SUMMARY);
  const { index, file: name } = address;
  const attachment = await attachmentOf(call.stage, head, index);
  if (name === undefined) return attachment;
  return cached(keyOf(head, index, name), async () => ({
    ...(await unpackInSandbox(attachment, call.stage.signal, name)),
    doubt: attachment.doubt,
  }));
}

export function attachmentOf(stage: Stage, head: Head, index: number): Promise<AttachmentFile> {
  return cached(keyOf(head, index), () =>
    index >= NESTING ? enclosedFile(stage, head, index) : fetchFile(stage, head, index),
  );
}

async function cached(key: string, load: () => Promise<AttachmentFile>): Promise<AttachmentFile> {
  const file = files.get(key) ?? (await load());
  // The text that may be read from it is counted in advance.
  files.set(key, file, file.bytes.length * 2);
  return file;
}

async function enclosedFile(stage: Stage, head: Head, index: number): Promise<AttachmentFile> {
  const enclosing = await attachmentOf(stage, head, Math.floor(index / NESTING));
  const { root, sections } = await runJob(stage.signal, 'parseMessage', enclosing.bytes);
  const message = { head, ...layOut(root), sections, isParsedHere: true, incomplete: [] };
  const file = await fileIn(stage, message, index % NESTING);
  if (typeof file !== 'number') return file;
  throw new UserError(`There is no attachment ${index}. Use an index that get_message or get_attachment listed.`);
}

async function fetchFile(stage: Stage, head: Head, index: number): Promise<AttachmentFile> {
  const file = await fileIn(stage, await openMessage(stage, head), index);
  if (typeof file !== 'number') return file;
  const known = file ? `Use an index from 1 to ${file}, as get_message lists them` : 'This message has none';
  throw new UserError(`There is no attachment ${index}. ${known}.`);
}

/** The file, or if there is none at this index, how many there are. */
async function fileIn(stage: Stage, message: Message, index: number): Promise<AttachmentFile | number> {
  const { attachments, blocks, sections } = message;
  const part = attachments[index - 1]?.part;
  if (part) return partFile(stage, message, part);
  await readBody(stage, message, 'none', []);
  const inText = await runJob(stage.signal, 'filesInText', blocks, sections);
  const { name, bytes } = inText[index - 1 - attachments.length] ?? {};
  if (!bytes) return attachments.length + inText.length;
  return { bytes, filename: name, declaredType: 'application/octet-stream', hints: hintsOf(message) };
}

async function partFile(stage: Stage, message: Message, part: Part): Promise<AttachmentFile> {
  const { head, sections, isParsedHere } = message;
  if (!isParsedHere && decodedSize(part) > ATTACHMENT_BYTES * 1.02) {
    throw new UserError(
      `This attachment is about ${megabytes(decodedSize(part))}, over the limit of 50 MB. Open it in a mail app.`,
    );
  }
  const header = hasMimeHeader(part, head.structure) ? [`${part.section}.MIME`] : [];
  const text = hintingText(message);
  const { sent, mayDiffer } = isParsedHere
    ? { sent: sections.get(part.section) ?? Buffer.alloc(0), mayDiffer: part.encoding === 'binary' }
    : await downloadPart(stage, head, part, [...header, ...(text ? [text.section] : [])]);
  return {
    bytes: await runJob(stage.signal, 'decodeTransfer', sent, part.encoding),
    filename: filenameOf(part, message),
    declaredType: part.type,
    charset: part.parameters.get('charset'),
    hints: hintsOf(message),
    doubt: mayDiffer ? MAY_DIFFER : undefined,
  };
}

/** The message's own text, if it is short. */
function hintingText({ blocks: [first] }: Message): Part | undefined {
  const forms = first?.kind === 'text' ? [first.standby, first.part] : [];
  return forms.find((part) => part && part.size <= HINT_BYTES);
}

function hintsOf(message: Message): DocumentFile['hints'] {
  const [{ head, sections }, text] = [message, hintingText(message)];
  const body = text ? decodeText(decodedBytes(text, sections), text.parameters.get('charset')) : '';
  const words = [head.headers.text('from'), head.headers.text('subject'), body].join(' ');
  return { charset: charsetHintOf(head.structure), words: words.slice(0, HINT_BYTES) };
}
