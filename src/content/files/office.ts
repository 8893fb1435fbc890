import type { Unzipped } from 'fflate';
import { oneLine, shorten } from '../../support/text.ts';
import type { Extraction } from './extraction.ts';
import { relationsOf, textOf, WORD_BODY } from './office-files.ts';
import { officeXmlToText } from './office-xml.ts';
import { unzipXml, zipNames } from './zip.ts';

const OOXML = 'application/vnd.openxmlformats-officedocument';

const readWord = async (files: Unzipped): Promise<string> => (await import('./word.ts')).readWord(files);
const readWorkbook = async (files: Unzipped): Promise<string> => (await import('./workbook.ts')).readWorkbook(files);

const FORMATS = [
  { mark: WORD_BODY, type: `${OOXML}.wordprocessingml.document`, read: readWord },
  { mark: /^xl\/workbook\.xml$/, type: `${OOXML}.spreadsheetml.sheet`, read: readWorkbook },
  { mark: /^ppt\/presentation\.xml$/, type: `${OOXML}.presentationml.presentation`, read: readSlides },
  { mark: /^content\.xml$/, type: undefined, read: (files: Unzipped) => officeXmlToText(textOf(files, 'content.xml')) },
];

/** Office documents of both families are zip archives of XML. */
export async function extractZip(bytes: Buffer): Promise<Extraction> {
  const names = zipNames(bytes);
  const format = FORMATS.find(({ mark }) => names.some((name) => mark.test(name)));
  if (!format) {
    const listing = shorten(oneLine(names.join(', ')), 2_000);
    return { type: 'application/zip', note: `This is a zip archive, which is not unpacked. It holds: ${listing}.` };
  }
  const files = unzipXml(bytes);
  const type = format.type ?? /^application\/[\w.-]{1,80}/.exec(textOf(files, 'mimetype'))?.[0] ?? 'application/zip';
  if (textOf(files, 'META-INF/manifest.xml').includes('encryption-data')) {
    return { type, note: 'This document is protected by a password, and cannot be read.' };
  }
  const text = await format.read(files);
  return text ? { type, text } : { type, note: 'This document has no text. It may hold only pictures.' };
}

function readSlides(files: Unzipped): string {
  const slidesById = relationsOf(files, 'ppt/presentation.xml');
  const ids = [...textOf(files, 'ppt/presentation.xml').matchAll(/<p:sldId\b[^<>]*\br:id="([^"]+)"/g)];
  const inOrder = ids.flatMap(([, id = '']) => slidesById.get(id) ?? []);
  const byNumber = Object.keys(files)
    .filter((name) => /^ppt\/slides\/[^/]+\.xml$/.test(name))
    .sort(new Intl.Collator('en', { numeric: true }).compare);
  const texts = (inOrder.length ? inOrder : byNumber).map((slide) => {
    const notesFile = [...relationsOf(files, slide).values()].find((name) => name.includes('notesSlide'));
    const notes = officeXmlToText(textOf(files, notesFile ?? ''));
    return officeXmlToText(textOf(files, slide)) + (notes ? `\nNotes: ${notes}` : '');
  });
  return texts.some(Boolean) ? texts.map((text, n) => `[Slide ${n + 1}]\n${text}`).join('\n\n') : '';
}
