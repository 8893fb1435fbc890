import { posix } from 'node:path';
import { strFromU8, type Unzipped, zipSync } from 'fflate';
import { oneLine, shorten } from '../../text.ts';
import type { Extraction } from './extraction.ts';
import { officeXmlToText, tableRow } from './office-xml.ts';
import { unzipXml, zipNames } from './zip.ts';

const OOXML = 'application/vnd.openxmlformats-officedocument';

const FORMATS = [
  { mark: /^word\/document\d*\.xml$/, type: `${OOXML}.wordprocessingml.document`, read: readWord },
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

function textOf(files: Unzipped, name: string): string {
  const bytes = files[name];
  return bytes ? strFromU8(bytes) : '';
}

/** The libraries get an archive of what was already unpacked within the limit, never the sender's own. */
function repacked(files: Unzipped): Buffer {
  return Buffer.from(zipSync(files, { level: 0 }));
}

async function readWord(files: Unzipped): Promise<string> {
  const [{ default: mammoth }, { htmlToText }] = await Promise.all([import('mammoth'), import('../html/render.ts')]);
  const convertImage = mammoth.images.imgElement(async () => ({ src: '' }));
  const { value } = await mammoth.convertToHtml({ buffer: repacked(files) }, { convertImage });
  // Mammoth leaves out page headers and footers, where letters and invoices name their sender.
  const margins = (kind: string): string[] =>
    Object.keys(files).flatMap((name) => (name.startsWith(`word/${kind}`) ? officeXmlToText(textOf(files, name)) : []));
  const body = htmlToText(value.replaceAll('<table>', '<table border="1">'), 'all').text;
  return [...new Set([...margins('header'), body, ...margins('footer')])].filter(Boolean).join('\n\n');
}

async function readWorkbook(files: Unzipped): Promise<string> {
  const { default: readSheets } = await import('read-excel-file/node');
  const cellText = (cell: unknown): string => {
    if (cell instanceof Date) return cell.toISOString().replace(/T00:00:00\.000Z|\.\d+Z/, '');
    // Spreadsheets show 15 digits; the rest is rounding noise.
    return typeof cell === 'number' ? String(Number(cell.toPrecision(15))) : oneLine(String(cell ?? ''));
  };
  const sheets = (await readSheets(repacked(files))).map(({ sheet, data }) => {
    const rows = data.map((row) => tableRow(row.map(cellText))).filter(Boolean);
    return [`[Sheet: ${sheet}]`, ...rows].join('\n');
  });
  return sheets.join('\n\n');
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

/** The files that one file of the archive refers to, by relation id. */
function relationsOf(files: Unzipped, name: string): Map<string, string> {
  const { dir, base } = posix.parse(name);
  const tags = textOf(files, `${dir}/_rels/${base}.rels`).match(/<Relationship\b[^<>]*>/g) ?? [];
  const path = (tag: string): string => posix.resolve('/', dir, /\bTarget="([^"]*)"/.exec(tag)?.[1] ?? '').slice(1);
  return new Map(tags.map((tag) => [/\bId="([^"]*)"/.exec(tag)?.[1] ?? '', path(tag)]));
}
