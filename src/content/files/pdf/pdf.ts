import type { Allowance } from '../allowance.ts';
import { paragraphs } from '../layout.ts';
import { assertPage, type InnerFile, locked, type Reading, type Source } from '../reader.ts';
import { attachmentsOn } from './annotations.ts';
import { type PageText, readPage, withPage } from './page.ts';
import { bytesFrom, copyIn, lengthFrom, type Pdf, pdfium, range, textFrom } from './pdfium.ts';
import { xfaValues } from './xfa.ts';

const NEEDS_PASSWORD = [4, 5];
const PAGES_NAMED = 10;

export async function read({ bytes, page, onlyFiles, onlyText, allowance }: Source): Promise<Reading> {
  const own = bytes.subarray(bytes.indexOf('%PDF-'));
  const document = pdfium.FPDF_LoadMemDocument(copyIn(own), own.length, '');
  if (!document && NEEDS_PASSWORD.includes(pdfium.FPDF_GetLastError())) return locked('PDF');
  const pages = document ? pdfium.FPDF_GetPageCount(document) : 0;
  if (!pages) throw new Error('PDFium finds no page.');
  assertPage(page, pages);
  const form = pdfium.PDFiumExt_InitFormFillEnvironment(document, pdfium.PDFiumExt_OpenFormFillInfo());
  const pdf: Pdf = { document, form };

  const attached = page ? [] : range(pdfium.FPDFDoc_GetAttachmentCount(document));
  const files = attached.map((n) => embeddedFile(pdfium.FPDFDoc_GetAttachment(document, n), allowance));
  const texts = (page ? [page - 1] : range(pages)).map((index) =>
    withPage(pdf, index, (handle): PageText => {
      files.push(...attachmentsOn(handle).map((attachment) => embeddedFile(attachment, allowance)));
      return onlyFiles ? { text: '', isPicture: false } : readPage(handle, pdf);
    }),
  );
  if (onlyFiles) return { files };

  const isShown = !onlyText && texts[0] && (page || texts[0].isPicture);
  const picture = isShown ? (await import('./page-picture.ts')).pagePicture(pdf, (page ?? 1) - 1) : undefined;
  const text = texts.map((one) => one?.text ?? '');
  const values = page ? '' : xfaValues(document, text.join('\n'));
  text.push(paragraphs([text.pop(), values]));
  const pagesThat = (holds: (one: PageText | undefined) => unknown): string =>
    listOfPages(texts.flatMap((one, n) => (holds(one) ? (page ?? n + 1) : [])));
  const [pictures, damaged] = [pagesThat((one) => one?.isPicture), pagesThat((one) => !one)];
  return {
    text: text.some(Boolean) ? text : undefined,
    pages,
    picture,
    files,
    notes: [
      pictures &&
        !page &&
        `Scanned, or with no readable text: ${pictures}. ${pages > 1 ? 'page gives any page as a picture.' : 'Read its picture.'}`,
      damaged && `Damaged, and not read: ${damaged}.`,
      !own.subarray(-4_096).includes('%%EOF') && 'This PDF may be cut short, so pages or text may be missing.',
    ],
  };
}

function embeddedFile(attachment: number, allowance: Allowance): InnerFile {
  const get = (buffer: number, room: number): number =>
    lengthFrom((length) => pdfium.FPDFAttachment_GetFile(attachment, buffer, room, length));
  const [name, size] = [textFrom((buffer, room) => pdfium.FPDFAttachment_GetName(attachment, buffer, room)), get(0, 0)];
  const unpack = (): Buffer => {
    allowance.take(size);
    return bytesFrom(get);
  };
  return { name, size, unpack };
}

function listOfPages(numbers: number[]): string {
  const runs = numbers.flatMap((number, n) => {
    if (numbers[n - 1] === number - 1) return [];
    const last = numbers.find((other, at) => at >= n && numbers[at + 1] !== other + 1);
    return last === number ? `${number}` : `${number} to ${last}`;
  });
  const more = runs.length > PAGES_NAMED ? ' and more' : '';
  return runs.length ? `page${numbers.length > 1 ? 's' : ''} ${runs.slice(0, PAGES_NAMED).join(', ')}${more}` : '';
}
