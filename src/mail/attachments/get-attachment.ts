import { extractInSandbox } from '../../content/files/sandbox.ts';
import { TimeUp, UserError } from '../../support/errors.ts';
import { IMAGE_BASE64_BYTES, RESULT_BYTES } from '../../support/limits.ts';
import { megabytes, shorten } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { assertOffset, roomBeside, rowsWithin, textWithin } from '../results/paging.ts';
import { type AttachmentAddress, type AttachmentFile, loadAttachment, NESTING } from './attachment-file.ts';
import type { AttachmentRow } from './attachment-list.ts';

interface AttachmentRequest extends AttachmentAddress {
  offset: number;
  format: 'auto' | 'base64';
}

interface AttachmentPage {
  filename?: string;
  content_type: string;
  size_bytes: number;
  text?: string;
  data_base64?: string;
  attachments?: AttachmentRow[];
  next_offset?: number;
  hidden_chars?: number;
  note?: string;
}

export interface AttachmentResult {
  result: AttachmentPage;
  picture?: { base64: string; type: string };
}

const PICTURE_BYTES = Math.floor(IMAGE_BASE64_BYTES / 4) * 3;
const ENCLOSED_BYTES = 12_000;

export async function getAttachment(call: Call, request: AttachmentRequest): Promise<AttachmentResult> {
  const file = await loadAttachment(call, request);
  if (request.format === 'base64') return { result: pageOfBytes(file, request.offset) };

  const { bytes, filename } = file;
  file.extraction ??= await extractInSandbox(file, call.stage.signal).catch((error) => {
    if (!(error instanceof TimeUp)) throw error;
    throw new UserError(
      'Reading this file did not finish within the time limit. EMAIL_MCP_TIMEOUT_SECONDS sets it; format "base64" gives the bytes.',
    );
  });
  const { type, text, hidden, isPicture, note, enclosed = [] } = file.extraction;
  const fields = { filename, content_type: type, size_bytes: bytes.length };
  if (text === undefined) {
    assertOffset(request.offset, 0);
    if (isPicture && bytes.length <= PICTURE_BYTES)
      return { result: fields, picture: { base64: bytes.toString('base64'), type } };
    const problem =
      note ??
      `This picture is ${megabytes(bytes.length)}, over the limit of ${PICTURE_BYTES / 1000} kB for showing one.`;
    const saving = call.settings.downloadDir ? 'save_attachment saves it' : 'The user can open it in a mail app';
    return { result: { ...fields, note: `${problem} ${saving}, and format "base64" gives its bytes.` } };
  }

  assertOffset(request.offset, text.length);
  const rows = (request.offset ? [] : enclosed).map((inner, n) => ({
    index: request.index * NESTING + n + 1,
    filename: inner.filename && shorten(inner.filename, 300),
    content_type: inner.type,
    size_bytes: inner.size,
  }));
  const listed = rowsWithin(rows, ENCLOSED_BYTES);
  const unlisted = listed.length < rows.length && `Its attachments go on to index ${rows.at(-1)?.index}.`;
  const extras = {
    attachments: listed.length ? listed : undefined,
    hidden_chars: hidden || undefined,
    note: note || unlisted || (text.length ? undefined : 'This file holds no text.'),
  };
  const ahead = text.slice(request.offset, request.offset + RESULT_BYTES);
  const page = textWithin(ahead, 0, roomBeside({ ...fields, ...extras, text: '' }));
  const end = request.offset + page.length;
  return {
    result: { ...fields, text: page || undefined, ...extras, next_offset: end < text.length ? end : undefined },
  };
}

/** Offsets count bytes. Pages are whole base64 groups, so they can be joined before or after decoding. */
function pageOfBytes({ bytes, filename, declaredType, extraction }: AttachmentFile, offset: number): AttachmentPage {
  assertOffset(offset, bytes.length);
  const fields = { filename, content_type: extraction?.type ?? declaredType, size_bytes: bytes.length };
  const end = offset + Math.floor(roomBeside({ ...fields, data_base64: '' }) / 4) * 3;
  return {
    ...fields,
    data_base64: bytes.toString('base64', offset, end),
    next_offset: end < bytes.length ? end : undefined,
  };
}
