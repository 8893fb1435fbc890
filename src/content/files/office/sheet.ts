// One sheet's rows, with values as the spreadsheet shows them. It is read as a stream, since it may be very large.
import { fail } from 'node:assert';
import { getFormatFromId } from 'numfmt';
import { tableRow } from '../layout.ts';
import { type Legibility, WHITE } from '../legibility.ts';
import { type Attributes, byAttribute, isOn, walkXml, type XmlNode } from '../xml.ts';
import { numberText, pageHeaderLine } from './number-format.ts';
import { themeColour } from './theme.ts';

interface CellStyle {
  pattern: string;
  colour: string | undefined;
  background: string | undefined;
  points: number;
}

export interface Book {
  strings: string[];
  styles: CellStyle[];
  /** Days to add to a date, for files that count from 1904. */
  epochShift: number;
  legibility: Legibility;
}

const MAX_COLUMNS = 16_384;
const THEME_COLOURS = ['lt1', 'dk1', 'lt2', 'dk2', ...[1, 2, 3, 4, 5, 6].map((n) => `accent${n}`)];
const INDEXED_WHITE = /^(1|9)$/;
/** Any of these may colour a cell whose own style does not. */
const MAY_COLOUR_CELLS = /<(\w+:)?(conditionalFormatting|tablePart|picture)\b/;

export function readCellStyles(styles: XmlNode, theme: XmlNode): CellStyle[] {
  const patterns = byAttribute(styles.child('numFmts')?.all('numFmt') ?? [], 'numFmtId');
  const [fonts = [], fills = []] = [styles.child('fonts')?.all('font'), styles.child('fills')?.all('fill')];
  const colourOf = (colour: XmlNode | undefined): string | undefined => {
    const { rgb, theme: number, indexed = '', tint } = colour?.attributes ?? {};
    if (Number(tint) || INDEXED_WHITE.test(indexed)) return Number(tint) ? undefined : WHITE;
    return number ? themeColour(theme, THEME_COLOURS[Number(number)] ?? '') : rgb?.slice(-6);
  };
  return (styles.child('cellXfs')?.all('xf') ?? []).map(({ attributes: { numFmtId, fontId, fillId } }) => {
    const [font, fill] = [fonts[Number(fontId ?? 0)], fills[Number(fillId ?? 0)]];
    const kind = fill?.child('gradientFill')
      ? 'gradient'
      : (fill?.child('patternFill')?.attributes.patternType ?? 'none');
    const filled = kind === 'solid' ? colourOf(fill?.child('patternFill', 'fgColor')) : undefined;
    return {
      pattern: patterns.get(numFmtId)?.attributes.formatCode ?? getFormatFromId(Number(numFmtId ?? 0)) ?? 'General',
      colour: colourOf(font?.child('color')),
      background: kind === 'none' ? WHITE : filled,
      points: Number(font?.setting('sz')),
    };
  });
}

export function readSheet(xml: string, book: Book, isHidden: boolean): string[] {
  const [rows, margins, hiddenColumns] = [[] as string[], new Set<string>(), new Uint8Array(MAX_COLUMNS)];
  const coloursAreKnown = !MAY_COLOUR_CELLS.test(xml);
  let [cells, text, value, formula, column, isRowHidden]: [string[], string, string, string, number, boolean] = [
    [],
    '',
    '',
    '',
    -1,
    false,
  ];

  const addCell = (attributes: Attributes): void => {
    const letters = /^[A-Z]{1,3}/.exec(attributes.r ?? '')?.[0];
    column = letters ? [...letters].reduce((n, letter) => n * 26 + letter.charCodeAt(0) - 64, 0) - 1 : column + 1;
    const style = book.styles[Number(attributes.s ?? 0)];
    // A file that no spreadsheet has opened holds formulas without their results.
    const written = value || attributes.t === 'str' ? cellText(value, attributes.t, style?.pattern, book) : formula;
    [value, formula] = ['', ''];
    const shown = book.legibility.shown(written, {
      isHidden: isHidden || isRowHidden || hiddenColumns[column] === 1 || style?.pattern === ';;;',
      colour: coloursAreKnown ? style?.colour : undefined,
      background: style?.background,
      points: style?.points,
    });
    if (shown)
      cells[Math.min(column, MAX_COLUMNS)] = shown.replace(/_x([\dA-F]{4})_/g, (_, code) =>
        String.fromCharCode(Number.parseInt(code, 16)),
      );
  };
  walkXml(xml, {
    onOpen(name, { hidden, min, max }) {
      text = '';
      if (name === 'row') [cells, column, isRowHidden] = [[], -1, isOn(hidden)];
      if (name === 'col' && isOn(hidden)) hiddenColumns.fill(1, Number(min) - 1, Number(max));
    },
    onText(data) {
      text += data;
    },
    onClose(name, attributes) {
      if (name === 'v' || name === 't') value += text;
      else if (name === 'f') formula = `=${text}`;
      else if (name === 'c') addCell(attributes);
      else if (name === 'row') rows.push(tableRow(cells));
      else if (/^(odd|even|first)(Header|Footer)$/.test(name)) margins.add(pageHeaderLine(text));
    },
  });
  return [...rows, ...margins];
}

function cellText(value: string, type = 'n', pattern: string | undefined, { strings, epochShift }: Book): string {
  if (type === 's') return strings[Number(value)] ?? fail('A text is missing.');
  if (type === 'b') return value === '1' ? 'TRUE' : 'FALSE';
  return type !== 'n' || Number.isNaN(Number(value)) ? value : numberText(Number(value), pattern, epochShift);
}
