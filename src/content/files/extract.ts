import { fileTypeFromBuffer } from 'file-type';
import { UserError } from '../../support/errors.ts';
import { EXTRACTED_CHARS } from '../../support/limits.ts';
import { wideEncoding } from '../text/charset.ts';
import { visibleText } from '../text/invisible-characters.ts';
import type { DocumentFile, Extraction } from './extraction.ts';

const PICTURE = /^image\/(a?png|jpeg|gif|webp)$/;

/** The readable form of a file. Its content decides the type, since senders label anything as anything. */
export async function extract(file: DocumentFile): Promise<Extraction> {
  const bytes = Buffer.from(file.bytes.buffer, file.bytes.byteOffset, file.bytes.length);
  const type = await sniff(bytes, file);
  try {
    const extraction = await extractAs(type, bytes, file);
    if (extraction.text === undefined) return extraction;
    if (extraction.text.length > EXTRACTED_CHARS) {
      throw new UserError(`This file holds over ${EXTRACTED_CHARS / 1e6} million characters of text, the limit.`);
    }
    const { text, hidden } = visibleText(extraction.text);
    return { ...extraction, text, hidden: hidden + (extraction.hidden ?? 0) };
  } catch (error) {
    if (error instanceof UserError) throw error;
    if (error instanceof RangeError && /call stack/.test(error.message)) {
      throw new UserError('This file is nested too deeply to be read.');
    }
    return { type, note: `This file (${type}) is damaged or cut short, and cannot be read.` };
  }
}

async function sniff(bytes: Buffer, { declaredType, charset }: DocumentFile): Promise<string> {
  const start = bytes.toString('latin1', 0, 1_024);
  if (/^\s*%PDF-/.test(start) || (declaredType === 'application/pdf' && start.includes('%PDF-')))
    return 'application/pdf';
  // Not left to file-type, which would unpack the archive with no limit.
  if (start.startsWith('PK\x03\x04')) return 'application/zip';
  if (start.startsWith('{\\rtf')) return 'application/rtf';
  const sample = bytes.subarray(0, 8_000);
  const share = (isCounted: (byte: number) => boolean): number =>
    sample.filter(isCounted).length / (sample.length || 1);
  const readsAsText = share((byte) => (byte > 0 && byte < 9) || (byte > 15 && byte < 26)) <= 0.01;
  if (readsAsText && !sample.includes(0)) return 'text/plain';
  const isWide = wideEncoding(bytes, charset?.toLowerCase()) !== undefined;
  // A UTF-16 byte-order mark is also how an MPEG frame starts.
  if (isWide && /^(\xff\xfe|\xfe\xff)/.test(start)) return 'text/plain';
  const known = await fileTypeFromBuffer(bytes).catch(() => undefined);
  // Fixed-width exports pad their text with NULs.
  const isPadded = readsAsText && share((byte) => byte === 0) <= 0.25;
  return known?.mime ?? (isWide || isPadded ? 'text/plain' : 'application/octet-stream');
}

async function extractAs(type: string, bytes: Buffer, file: DocumentFile): Promise<Extraction> {
  if (PICTURE.test(type)) return { type: type.replace('apng', 'png'), isPicture: true };
  if (type === 'text/plain') return (await import('./text-file.ts')).extractTextFile(bytes, file);
  if (type === 'application/pdf') return (await import('./pdf.ts')).extractPdf(bytes);
  if (type === 'application/zip') return (await import('./office.ts')).extractZip(bytes);
  const named = /^application\/(octet-stream|x-cfb)$/.test(type) ? file.declaredType : type;
  if (type !== 'application/x-cfb')
    return { type: named, note: `This kind of file (${named}) cannot be shown as text or as a picture.` };
  if (bytes.includes(Buffer.from('EncryptedPackage', 'utf16le'))) {
    return { type: named, note: 'This Office document is protected by a password, and cannot be read.' };
  }
  return {
    type: named,
    note: 'This is an older Office or Outlook file (.doc, .xls, .ppt or .msg), which cannot be read.',
  };
}
