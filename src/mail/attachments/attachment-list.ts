import libmime from 'libmime';
import type { Body } from '../../content/body.ts';
import { headerLine } from '../../content/mime/encoded-words.ts';
import { partFields } from '../../content/mime/parse.ts';
import { charsetHintOf, makePart, type Part } from '../../content/mime/part.ts';
import { judgedAttachments } from '../../content/mime/pictures-in-text.ts';
import type { Attachment } from '../../content/mime/shown-and-attached.ts';
import { decodeTransfer, isEncoded } from '../../content/mime/transfer-encoding.ts';
import type { Message } from '../../mailstore/messages/bodies.ts';
import type { Need } from '../../mailstore/messages/sections.ts';
import { SPARE_BYTES } from '../../support/limits.ts';
import { shorten } from '../../support/text.ts';

export interface AttachmentRow {
  index: number;
  filename?: string;
  content_type: string;
  size_bytes: number;
  inline?: true;
  /** The names of the files that are packed in it. */
  files?: string[];
}

/** Within 2 % for every usual line length, with or without line ends. */
const BASE64_YIELD = 0.738;
/** Below this, padding and the last line end put that estimate further off. */
const SMALL_BASE64_BYTES = 2_000;
const SAMPLE_BYTES = 16_000;
/** Of a larger part that is in hand, only so much is decoded to tell its size. */
const EXACT_SIZE_BYTES = 500_000;
const FILENAME_CHARS = 300;
const NAMES_REFETCHED = 10;

export function attachmentRows(message: Message, { files }: Body, filesIn: Map<number, string[]>): AttachmentRow[] {
  const parts = judgedAttachments(message, message.sections).map(({ part, inline }) => ({
    filename: filenameOf(part, message),
    content_type: part.type,
    size_bytes: decodedSize(part, message.sections.get(part.section)),
    inline: inline || undefined,
  }));
  const inText = files.map(({ name, size }) => ({
    filename: headerLine(name),
    content_type: libmime.detectMimeType(name),
    size_bytes: size,
  }));
  return [...parts, ...inText].map((row, n) => ({ index: n + 1, ...row, files: filesIn.get(n + 1) }));
}

/** What makes the listing right where the structure alone does not, as far as it is cheap. */
export function listingNeeds({ head, attachments, sections, isParsedHere }: Message): Need[] {
  if (isParsedHere) return [];
  let bytesLeft = SPARE_BYTES;
  const samples = attachments.flatMap(({ part: { section, size, encoding } }) => {
    const isPredictable = !isEncoded(encoding) || (encoding === 'base64' && size >= SMALL_BASE64_BYTES);
    const length = Math.min(size, SAMPLE_BYTES);
    if (isPredictable || sections.has(section) || !length || length > bytesLeft) return [];
    bytesLeft -= length;
    return { head, section, length };
  });
  // Servers cut an unquoted name at its first space, which shows as a missing extension.
  const mayBeCut = ({ part, inline }: Attachment): boolean =>
    !inline && hasMimeHeader(part, head.structure) && !/\.\w{1,8}$/.test(part.filename ?? '');
  const names = attachments
    .filter(mayBeCut)
    .map(({ part }) => ({ head, section: `${part.section}.MIME`, length: 4_000 }));
  return [...samples, ...names.filter(({ section }) => !sections.has(section)).slice(0, NAMES_REFETCHED)];
}

/** Only the parts of a multipart have a `.MIME` section. */
export function hasMimeHeader(part: Part, parent: Part | undefined): boolean {
  return !!parent?.children.some((child) =>
    child === part ? parent.type.startsWith('multipart/') : hasMimeHeader(part, child),
  );
}

/** The name in the part's own header, where that is in hand, since servers misread names that break the rules. */
export function filenameOf(part: Part, { sections, head }: Message): string | undefined {
  const header = sections.get(`${part.section}.MIME`);
  const own = header && makePart('', 0, partFields(header), charsetHintOf(head.structure));
  return shorten((own?.type === part.type && own.filename) || part.filename || '', FILENAME_CHARS) || undefined;
}

/** `sent` is the whole part, its start, or nothing. */
export function decodedSize(part: Part, sent?: Buffer): number {
  const sample = sent?.subarray(0, EXACT_SIZE_BYTES);
  if (sample?.length) {
    const wholeLength = Math.max(part.size, sent?.length ?? 0);
    return Math.round((decodeTransfer(sample, part.encoding).length * wholeLength) / sample.length);
  }
  return Math.round(part.size * (part.encoding === 'base64' || /uue/.test(part.encoding) ? BASE64_YIELD : 1));
}
