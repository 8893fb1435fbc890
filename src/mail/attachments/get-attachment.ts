import { asBuffer } from '../../content/files/reader.ts';
import { type Extracted, FileRefusal, readInSandbox } from '../../content/files/sandbox/sandbox.ts';
import { TimeUp, UserError } from '../../support/errors.ts';
import { RESULT_BYTES } from '../../support/limits.ts';
import { scaledToResult } from '../../support/settings.ts';
import { quoted } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { assertOffset, roomBeside, rowsWithin, textWithin } from '../results/paging.ts';
import { type AttachmentAddress, type AttachmentFile, loadAttachment, NESTING } from './attachment-file.ts';
import type { AttachmentRow } from './attachment-list.ts';
import { findPassages, type Passage } from './passages.ts';

interface AttachmentRequest extends AttachmentAddress {
  offset: number;
  format: 'auto' | 'base64';
  page?: number | undefined;
  find?: string | undefined;
}

interface FileRow {
  name: string;
  size_bytes: number;
}

interface Heading {
  filename: string | undefined;
  content_type: string;
  size_bytes: number;
  pages?: number | undefined;
  hidden_chars?: number | undefined;
  note?: string | undefined;
}

interface AttachmentPage extends Heading {
  text?: string;
  data_base64?: string;
  matches?: Passage[];
  files?: FileRow[];
  attachments?: AttachmentRow[];
  next_offset?: number;
}

export interface AttachmentResult {
  result: AttachmentPage;
  picture?: { base64: string; type: string };
}

/** The most that the names of inner files take of a page that has text. */
const LISTING_BYTES = 6_000;
const NOTE_CHARS = 4_000;
const MORE_FILES = 'More files are listed on the pages after the text.';

export async function getAttachment(call: Call, request: AttachmentRequest): Promise<AttachmentResult> {
  const { offset, page, find, format } = request;
  if (format === 'base64' && (page !== undefined || find !== undefined))
    throw new UserError('format "base64" gives the bytes of a whole file. Leave out page and find, or format.');
  const file = await loadAttachment(call, request);
  if (format === 'base64') return { result: pageOfBytes(file, offset) };

  const reading = await read(call, file, page);
  const heading = headingOf(call, file, reading);
  if (find !== undefined) return { result: await pageOfMatches(heading, reading, { ...request, find }, file) };
  const { picture } = reading;
  return {
    result: pageOfText(heading, reading, request, file),
    picture:
      picture && !offset ? { base64: asBuffer(picture.bytes).toString('base64'), type: picture.type } : undefined,
  };
}

async function read({ stage }: Call, file: AttachmentFile, page: number | undefined): Promise<Extracted> {
  try {
    if (page === undefined) file.extracted ??= await readInSandbox(file, stage.signal);
    const reading = (page === undefined && file.extracted) || (await readInSandbox(file, stage.signal, page));
    if ((page ?? 1) === 1 || reading.pages || !hasContent(reading)) return reading;
  } catch (error) {
    if (error instanceof FileRefusal && !page)
      throw new UserError(`${error.message} Its bytes are still available with format "base64".`);
    if (!(error instanceof TimeUp)) throw error;
    throw new UserError(
      'Reading this file did not finish within the time limit. EMAIL_MCP_TIMEOUT_SECONDS sets it; format "base64" gives the bytes.',
    );
  }
  throw new UserError('Only a PDF or a TIFF has pages. Leave page out, and use offset or find.');
}

function hasContent({ hasText, picture, files }: Extracted): boolean {
  return hasText || !!picture || files.length > 0;
}

function headingOf({ settings }: Call, file: AttachmentFile, reading: Extracted): Heading {
  const { type, pages, hidden, text, picture, files } = reading;
  const saving = settings.downloadDir ? 'save_attachment saves it' : 'The user can open it in a mail app';
  const isBlank = !text.length && !picture && !files.length;
  const notes = [
    ...reading.notes,
    isBlank && !reading.notes.length && 'This file holds no text.',
    !hasContent(reading) && `${saving}, and format "base64" gives its bytes.`,
    file.doubt,
  ];
  return {
    filename: file.path ?? file.filename,
    content_type: type,
    size_bytes: file.bytes.length,
    pages,
    hidden_chars: hidden || undefined,
    note: notes.filter(Boolean).join(' ').slice(0, scaledToResult(NOTE_CHARS)) || undefined,
  };
}

function fileRows({ files }: Extracted, { path }: AttachmentFile): FileRow[] {
  return files.map(({ name, size }) => ({ name: path ? `${path}/${name}` : name, size_bytes: size }));
}

/** Offsets count the text's characters, and past its end, the inner files that the first page had no room for. */
function pageOfText(
  heading: Heading,
  reading: Extracted,
  { offset, index }: AttachmentRequest,
  file: AttachmentFile,
): AttachmentPage {
  const [{ text }, rows] = [reading, fileRows(reading, file)];
  const opening = text.length ? rowsWithin(rows, scaledToResult(LISTING_BYTES)) : [];
  const length = text.length + rows.length - opening.length;
  assertOffset(offset, length);
  const next = (reached: number): number | undefined => (reached < length ? reached : undefined);
  if (offset >= text.length) {
    const files = rowsWithin(rows.slice(opening.length + offset - text.length), roomBeside({ ...heading, files: [] }));
    return { ...heading, files: files.length ? files : undefined, next_offset: next(offset + files.length) };
  }
  const isMessage = reading.type === 'message/rfc822' && !file.path;
  const attachments = reading.files.slice(0, isMessage ? opening.length : 0).map(({ name, size, declaredType }, n) => ({
    index: index * NESTING + n + 1,
    filename: name,
    content_type: declaredType ?? 'application/octet-stream',
    size_bytes: size,
  }));
  const isListed = offset === 0 && opening.length > 0;
  const fields = {
    ...heading,
    note: isListed && opening.length < rows.length ? `${heading.note ?? ''} ${MORE_FILES}`.trim() : heading.note,
    files: isListed ? opening : undefined,
    attachments: isListed && isMessage ? attachments : undefined,
  };
  const page = textWithin(text.slice(offset, offset + RESULT_BYTES), 0, roomBeside({ ...fields, text: '' }));
  return { ...fields, text: page, next_offset: next(offset + page.length) };
}

async function pageOfMatches(
  heading: Heading,
  reading: Extracted,
  { find, offset, page }: AttachmentRequest & { find: string },
  file: AttachmentFile,
): Promise<AttachmentPage> {
  assertOffset(offset, reading.text.length);
  const { passages, isPhraseOnly, hasMore } = await findPassages(reading, find, offset);
  const rows = fileRows(reading, file);
  const named = rows.filter(({ name }) => name.toLowerCase().includes(find.trim().toLowerCase()));
  const files = offset
    ? []
    : rowsWithin(named.length ? named : rows.slice(0, passages.length ? 0 : undefined), scaledToResult(LISTING_BYTES));
  const notes = [
    heading.note,
    isPhraseOnly && `Many passages hold these words, so only those with the phrase ${quoted(find)} are given.`,
    reading.picture && !reading.text.length && 'A picture is not searched; leave find out to see it.',
    rows.length > 0 && `Its ${rows.length} inner file(s) were searched only by name; file reads one.`,
  ];
  const fields = {
    ...heading,
    note: notes.filter(Boolean).join(' ') || undefined,
    files: files.length ? files : undefined,
  };
  const all = passages.map((passage) => (page && reading.pages ? { ...passage, page } : passage));
  const matches = rowsWithin(all, roomBeside({ ...fields, matches: [] }));
  const last = hasMore || matches.length < all.length ? matches.at(-1) : undefined;
  return { ...fields, matches, next_offset: last && last.offset + last.text.length };
}

/** Offsets count bytes. Pages are whole base64 groups, so they can be joined before or after decoding. */
function pageOfBytes(
  { bytes, filename, path, declaredType, extracted, doubt }: AttachmentFile,
  offset: number,
): AttachmentPage {
  assertOffset(offset, bytes.length);
  const fields = {
    filename: path ?? filename,
    content_type: extracted?.type ?? declaredType,
    size_bytes: bytes.length,
    note: doubt,
  };
  const end = offset + Math.floor(roomBeside({ ...fields, data_base64: '' }) / 4) * 3;
  return {
    ...fields,
    data_base64: bytes.toString('base64', offset, end),
    next_offset: end < bytes.length ? end : undefined,
  };
}
