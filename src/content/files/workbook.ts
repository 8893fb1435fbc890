import { fail } from 'node:assert';
import type { Unzipped } from 'fflate';
import { Parser } from 'htmlparser2';
import { format, getFormatDateInfo, getFormatFromId } from 'numfmt';
import { oneLine } from '../../support/text.ts';
import { nameMatching, relationsOf, textOf } from './office-files.ts';
import { tableRow } from './office-xml.ts';

type Attributes = Record<string, string>;

interface Book {
  strings: string[];
  /** The number format of each cell style. */
  formats: string[];
  /** Days to add to a date, for files that count from 1904. */
  epochShift: number;
}

const MAX_COLUMNS = 16_384;

/** Each sheet's rows, with values as the spreadsheet shows them. */
export function readWorkbook(files: Unzipped): string {
  const paths = relationsOf(files, 'xl/workbook.xml');
  const part = (name: RegExp): string => textOf(files, nameMatching(files, name));
  const book: Book = {
    strings: readStrings(part(/^xl\/sharedstrings/i)),
    formats: readFormats(part(/^xl\/styles/i)),
    epochShift: 0,
  };
  const sheets: string[] = [];
  walk(textOf(files, 'xl/workbook.xml'), (name, attributes) => {
    if (name === 'workbookPr' && /^(1|true)$/.test(attributes.date1904 ?? '')) book.epochShift = 1_462;
    if (name !== 'sheet') return;
    const [, id = ''] = Object.entries(attributes).find(([key]) => key.endsWith(':id')) ?? [];
    const path = paths.get(id) ?? '';
    if (!files[path]) fail('A sheet is missing.');
    const title = `[Sheet: ${attributes.name}${/hidden/i.test(attributes.state ?? '') ? ' (hidden)' : ''}]`;
    sheets.push([title, ...readRows(textOf(files, path), book)].join('\n'));
  });
  return sheets.join('\n\n');
}

/** Calls back at each element's end, with its name less any prefix and the text since the last tag opened. */
function walk(xml: string, onEnd: (name: string, attributes: Attributes, text: string) => void): void {
  const open: Attributes[] = [];
  let text = '';
  const handler = {
    onopentag(_name: string, attributes: Attributes): void {
      open.push(attributes);
      text = '';
    },
    ontext(data: string): void {
      text += data;
    },
    onclosetag: (name: string): void => onEnd(name.slice(name.indexOf(':') + 1), open.pop() ?? {}, text),
  };
  new Parser(handler, { xmlMode: true }).end(xml);
}

function readStrings(xml: string): string[] {
  const strings: string[] = [];
  let runs: string[] = [];
  walk(xml, (name, _, text) => {
    if (name === 't') runs.push(text);
    // The reading aid above Japanese text.
    if (name === 'rPh') runs.pop();
    if (name !== 'si') return;
    strings.push(runs.join(''));
    runs = [];
  });
  return strings;
}

function readFormats(xml: string): string[] {
  const custom = new Map<string | undefined, string | undefined>();
  let [listed, formats]: [string[], string[]] = [[], []];
  walk(xml, (name, { numFmtId, formatCode }) => {
    if (name === 'numFmt' && !custom.has(numFmtId)) custom.set(numFmtId, formatCode);
    if (name === 'xf') listed.push(custom.get(numFmtId) ?? getFormatFromId(Number(numFmtId ?? 0)) ?? 'General');
    if (name === 'cellXfs') formats = listed;
    if (name.endsWith('Xfs')) listed = [];
  });
  return formats;
}

function readRows(xml: string, book: Book): string[] {
  const rows: string[] = [];
  let [cells, value, formula]: [string[], string, string] = [[], '', ''];
  walk(xml, (name, attributes, text) => {
    if (name === 'v' || name === 't') value += text;
    if (name === 'f') formula = `=${text}`;
    if (name === 'c') {
      const letters = /^[A-Z]{1,3}/.exec(attributes.r ?? '')?.[0];
      const column = letters
        ? [...letters].reduce((n, letter) => n * 26 + letter.charCodeAt(0) - 64, 0) - 1
        : cells.length;
      // A file that no spreadsheet has opened holds formulas without their results.
      const shown = value || attributes.t === 'str' ? cellText(value, attributes, book) : formula;
      if (shown || !letters) cells[Math.min(column, MAX_COLUMNS)] = oneLine(shown.replaceAll('_x000D_', ''));
      [value, formula] = ['', ''];
    }
    if (name !== 'row') return;
    rows.push(tableRow(cells));
    cells = [];
  });
  return rows.filter(Boolean);
}

function cellText(
  value: string,
  { t: type = 'n', s: style }: Attributes,
  { strings, formats, epochShift }: Book,
): string {
  if (type === 's') return strings[Number(value)] ?? fail('A text is missing.');
  if (type === 'b') return value === '1' ? 'TRUE' : 'FALSE';
  const [number, pattern = 'General'] = [Number(value), formats[Number(style ?? 0)]];
  if (type !== 'n' || Number.isNaN(number)) return value;
  // Spreadsheets keep 15 digits; the rest is rounding noise.
  const plain = String(Number(number.toPrecision(15)));
  if (/^(general|@)$/i.test(pattern)) return plain;
  try {
    const { year, day } = getFormatDateInfo(pattern);
    // The order of day and month depends on the reader's settings, so dates are given in ISO form.
    if (year || day) return format(number % 1 ? 'yyyy-mm-dd"T"hh:mm:ss' : 'yyyy-mm-dd', number + epochShift);
    const shown = format(pattern, number, { nbsp: false }).trim();
    // Some formats show the sign only by colour.
    return number < 0 && /[1-9]/.test(shown) && !/[-−(]/.test(shown) ? `-${shown}` : shown;
  } catch {
    return plain;
  }
}
