// What was filled in, noted or linked lies over a page, and is no part of its text.
import { oneLine } from '../../../support/text.ts';
import { upright } from './characters.ts';
import { bytesFrom, floats, type Pdf, pdfium, range, scratch, textFrom } from './pdfium.ts';
import type { Piece } from './piece.ts';

const [LINK, POPUP, FILE, WIDGET] = [2, 16, 17, 20];
const [CHECK_BOX, RADIO_BUTTON, PUSH_BUTTON] = [2, 3, 1];
const HIDDEN = 0x02 | 0x20;
const FIELD_TEXT_SIZE = 9;

function eachOn<T>(page: number, read: (annotation: number, subtype: number) => T[]): T[] {
  return range(pdfium.FPDFPage_GetAnnotCount(page)).flatMap((n) => {
    const annotation = pdfium.FPDFPage_GetAnnot(page, n);
    return pdfium.FPDFAnnot_GetFlags(annotation) & HIDDEN
      ? []
      : read(annotation, pdfium.FPDFAnnot_GetSubtype(annotation));
  });
}

export function attachmentsOn(page: number): number[] {
  return eachOn(page, (annotation, subtype) =>
    subtype === FILE ? [pdfium.FPDFAnnot_GetFileAttachment(annotation)].filter(Boolean) : [],
  );
}

/** A field has its place on the page, so that it comes to stand beside its label. */
export function annotationsOn(page: number, { document, form }: Pdf): { fields: Piece[]; remarks: string[] } {
  const angle = pdfium.FPDFPage_GetRotation(page) * 90;
  const fields = eachOn(page, (annotation, subtype): Piece[] => {
    const text = subtype === WIDGET ? fieldText(annotation, form) : '';
    pdfium.FPDFAnnot_GetRect(annotation, scratch);
    const [x0, y0, x1, y1] = floats();
    const [one, other] = [upright(x0, y0, angle), upright(x1, y1, angle)];
    const [top, bottom] = [Math.min(one.y, other.y), Math.max(one.y, other.y)];
    const baseline = Math.min((top + bottom + FIELD_TEXT_SIZE * 0.7) / 2, top + FIELD_TEXT_SIZE * 2);
    const [left, right] = [Math.min(one.x, other.x), Math.max(one.x, other.x)];
    return text ? [{ text, left, right, baseline, size: FIELD_TEXT_SIZE, angle, order: Number.POSITIVE_INFINITY }] : [];
  });
  const remarks = eachOn(page, (annotation, subtype): string[] => {
    if (subtype === WIDGET || subtype === POPUP) return [];
    const action = subtype === LINK && pdfium.FPDFLink_GetAction(pdfium.FPDFAnnot_GetLink(annotation));
    const address =
      action &&
      bytesFrom((buffer, room) => pdfium.FPDFAction_GetURIPath(document, action, buffer, room))
        .toString()
        .slice(0, -1);
    if (subtype === LINK) return address ? [`[Link: ${address}]`] : [];
    const note = textFrom((buffer, room) => pdfium.FPDFAnnot_GetStringValue(annotation, 'Contents', buffer, room));
    return note.trim() ? [`[Note: ${note}]`] : [];
  });
  return { fields, remarks };
}

function fieldText(annotation: number, form: number): string {
  const get = (read: typeof pdfium.FPDFAnnot_GetFormFieldValue): string =>
    textFrom((buffer, room) => read(form, annotation, buffer, room));
  const own = (key: string): string =>
    textFrom((buffer, room) => pdfium.FPDFAnnot_GetStringValue(annotation, key, buffer, room));
  const kind = pdfium.FPDFAnnot_GetFormFieldType(form, annotation);
  const isBox = kind === CHECK_BOX || kind === RADIO_BUTTON;
  if (kind === PUSH_BUTTON || (isBox && !pdfium.FPDFAnnot_IsChecked(form, annotation))) return '';
  const value = oneLine(get(pdfium.FPDFAnnot_GetFormFieldValue) || own('V'));
  const path = get(pdfium.FPDFAnnot_GetFormFieldName) || own('T');
  const name = get(pdfium.FPDFAnnot_GetFormFieldAlternateName) || path.replace(/^.*\]\.|\[\d+\]$/g, '');
  return value || isBox ? `[Field ${oneLine(name)}: ${isBox ? `☒ ${value}`.trim() : value}]` : '';
}
