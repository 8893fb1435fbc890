import { groupBy, sum } from '../../../support/collections.ts';
import { lines, paragraphs } from '../layout.ts';
import { annotationsOn } from './annotations.ts';
import { piecesOn } from './characters.ts';
import { inReadingOrder } from './columns.ts';
import { floats, type Pdf, pdfium, range, scratch } from './pdfium.ts';

export interface PageText {
  text: string;
  /** What it shows can be read only from its picture. */
  isPicture: boolean;
}

const [TEXT, PATH, IMAGE, FORM] = [1, 2, 3, 5];
/** The shares of a page that pictures cover in a scan, and from which they are worth a mention. */
const [SCAN_SHARE, FIGURE_SHARE] = [0.5, 0.08];
/** A scanner's stamp, a page number or a heading does not make a scan readable. */
const STAMP_CHARS = 200;
/** More shapes than this on a page with no words are letters drawn as outlines, or a drawing. */
const RULES = 4;

/** Undefined if the page is damaged. */
export function withPage<T>({ document, form }: Pdf, index: number, work: (page: number) => T): T | undefined {
  const page = pdfium.FPDF_LoadPage(document, index);
  if (!page) return undefined;
  pdfium.FORM_OnAfterLoadPage(page, form);
  const result = work(page);
  pdfium.FORM_OnBeforeClosePage(page, form);
  pdfium.FPDF_ClosePage(page);
  return result;
}

export function readPage(page: number, pdf: Pdf): PageText {
  const { pieces, visibleChars, isGarbled, plainText } = piecesOn(page);
  const { fields, remarks } = annotationsOn(page, pdf);
  const byDirection = [
    ...groupBy([...(isGarbled || plainText ? [] : pieces), ...fields], ({ angle }) => angle).values(),
  ];
  const charsIn = (some: typeof pieces): number => sum(some.map(({ text }) => text.length));
  const text = paragraphs([plainText, ...byDirection.sort((a, b) => charsIn(b) - charsIn(a)).map(inReadingOrder)]);
  const objects = range(pdfium.FPDFPage_CountObjects(page)).map((n) => pdfium.FPDFPage_GetObject(page, n));
  const covered =
    sum(objects.filter(holdsPicture).map(areaOf)) /
    (pdfium.FPDF_GetPageWidthF(page) * pdfium.FPDF_GetPageHeightF(page));
  const isDrawn = objects.length > RULES || objects.some((object) => pdfium.FPDFPageObj_GetType(object) !== PATH);
  const isPicture = isGarbled || (covered > SCAN_SHARE && visibleChars < STAMP_CHARS) || (!pieces.length && isDrawn);
  const unsaid = remarks.filter((remark) => !text.includes(remark.replace(/^\[Link: (mailto:)?|\/?\]$/g, '')));
  return { text: lines([text, !isPicture && covered > FIGURE_SHARE && '[Picture]', ...new Set(unsaid)]), isPicture };
}

function holdsPicture(object: number): boolean {
  const type = pdfium.FPDFPageObj_GetType(object);
  const inner = type === FORM ? range(pdfium.FPDFFormObj_CountObjects(object)) : [];
  const parts = inner.map((n) => pdfium.FPDFFormObj_GetObject(object, n));
  // A form with text may be a whole page, with a small logo on it.
  const isPrinted = parts.some((part) => pdfium.FPDFPageObj_GetType(part) === TEXT);
  return type === IMAGE || (!isPrinted && parts.some(holdsPicture));
}

function areaOf(object: number): number {
  pdfium.FPDFPageObj_GetBounds(object, scratch, scratch + 4, scratch + 8, scratch + 12);
  const [left, bottom, right, top] = floats();
  return (right - left) * (top - bottom);
}
