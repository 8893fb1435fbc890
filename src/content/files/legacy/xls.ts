// Workbooks of Excel before 2007, its XML of 2003, and its binary .xlsb.
import { type CellObject, read as readWorkbook, set_cptable, utils, type WorkBook, type WorkSheet } from '@e965/xlsx';
import * as codePages from '@e965/xlsx/dist/cpexcel.full.mjs';
import { messageOf } from '../../../support/errors.ts';
import { oneLine } from '../../../support/text.ts';
import { headed, lines, paragraphs, tableRow } from '../layout.ts';
import { Legibility } from '../legibility.ts';
import { DAYS_TO_1904, numberText, pageHeaderLine } from '../office/number-format.ts';
import { locked, type Reading, type Source } from '../reader.ts';
import { streamNamed } from './compound-file.ts';
import { objectsIn } from './embedded.ts';

const RECORD = { footer: 0x15, header: 0x14, more: 0x3c, object: 0x5d, sheet: 0x85, textBox: 0x1b6, start: 0x809 };
const [CHART_OBJECT, PICTURE_OBJECT] = [5, 8];

set_cptable(codePages);

export function read({ bytes, parts, type: sniffed }: Source): Reading {
  const type = 'application/vnd.ms-excel';
  // The library unpacks an archive by itself, so each part is first shown to be of the size that it claims.
  if (sniffed === 'application/zip') for (const part of parts.values()) part.unpack();
  let book: WorkBook;
  try {
    book = readWorkbook(bytes, { dense: true, cellNF: true, cellStyles: true, cellHTML: false, cellFormula: false });
  } catch (error) {
    if (/password|encrypt/i.test(messageOf(error))) return { ...locked('workbook'), type };
    throw error;
  }
  const [legibility, extras] = [new Legibility(), extrasIn(streamNamed(parts, 'Workbook'))];
  const epochShift = book.Workbook?.WBProps?.date1904 ? DAYS_TO_1904 : 0;
  const sheets = book.SheetNames.map((name, n) => {
    const isHidden = Boolean(book.Workbook?.Sheets?.[n]?.Hidden);
    const { rows, comments } = readSheet(book.Sheets[name] ?? {}, epochShift, (text, isCovered) =>
      legibility.shown(text, { isHidden: isHidden || isCovered }),
    );
    // A comment's text is stored as a text box's is.
    const others = (extras[n] ?? []).filter((text) => !comments.some((comment) => comment.endsWith(oneLine(text))));
    return isHidden
      ? `[Sheet: ${name} (hidden)]`
      : lines([`[Sheet: ${name}]`, ...rows, ...others, headed('Comments', comments)]);
  });
  const hasDrawings =
    extras.flat().some((text) => /^\[(Chart|Picture)\]$/.test(text)) ||
    [...parts.keys()].some((name) => name.startsWith('xl/drawings/drawing'));
  return {
    type,
    text: paragraphs(sheets),
    hidden: legibility.hidden,
    files: objectsIn(parts, /^MBD[^/]+\//i),
    notes: [hasDrawings && 'Its charts and pictures are not shown.'],
  };
}

function readSheet(
  sheet: WorkSheet,
  epochShift: number,
  shown: (text: string, isCovered: boolean) => string,
): { rows: string[]; comments: string[] } {
  const comments: string[] = [];
  const data: CellObject[][] = sheet['!data'] ?? [];
  const rows = data.flatMap((row, r) =>
    tableRow(
      row.map(({ t: kind, v: value, z: pattern, w: written, c: notes = [] }, c) => {
        for (const note of notes) comments.push(`${utils.encode_cell({ r, c })}: ${oneLine(note.t)}`);
        const text =
          kind === 'n'
            ? numberText(Number(value), String(pattern ?? ''), epochShift)
            : String((kind === 's' ? value : written) ?? '');
        return shown(text, Boolean(sheet['!rows']?.[r]?.hidden || sheet['!cols']?.[c]?.hidden));
      }),
    ),
  );
  return { rows, comments };
}

/** For each sheet, what the library passes over: text boxes, page headers and footers, and marks for drawings. */
export function extrasIn(stream: Buffer): string[][] {
  const records: { at: number; type: number; data: Buffer }[] = [];
  for (let at = 0; at + 4 <= stream.length; at += 4 + stream.readUInt16LE(at + 2))
    records.push({
      at,
      type: stream.readUInt16LE(at),
      data: stream.subarray(at + 4, at + 4 + stream.readUInt16LE(at + 2)),
    });
  const starts = records
    .filter(({ type, data }) => type === RECORD.sheet && data.length >= 4)
    .map(({ data }) => data.readUInt32LE());
  const extras = starts.map((): string[] => []);
  const characters = (data: Buffer): string => data.toString((data[0] ?? 0) & 1 ? 'utf16le' : 'latin1', 1);
  let [own, textLeft]: [string[] | undefined, number] = [undefined, 0];
  for (const { at, type, data } of records) {
    if (type === RECORD.start && starts.includes(at)) own = extras[starts.indexOf(at)];
    if (type === RECORD.header || type === RECORD.footer) own?.push(pageHeaderLine(characters(data.subarray(2))));
    if (type === RECORD.object && data[4] === CHART_OBJECT) own?.push('[Chart]');
    if (type === RECORD.object && data[4] === PICTURE_OBJECT) own?.push('[Picture]');
    if (type === RECORD.more && textLeft > 0) {
      own?.push(`${own.pop()}${characters(data)}`);
      textLeft -= characters(data).length;
    } else {
      textLeft = type === RECORD.textBox && data.length >= 12 ? data.readUInt16LE(10) : 0;
      if (textLeft) own?.push('');
    }
  }
  return extras;
}
