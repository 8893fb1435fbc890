import { fittedPixels, scaleFor } from '../pictures/magick.ts';
import type { Picture } from '../reader.ts';
import { withPage } from './page.ts';
import { copyOut, type Pdf, pdfium } from './pdfium.ts';

const [WITH_ANNOTATIONS, AS_RGBA] = [0x01, 0x10];
const OPAQUE_WHITE = 0xffffffff;

export function pagePicture(pdf: Pdf, index: number): Picture | undefined {
  return withPage(pdf, index, (page) => {
    const sides = [pdfium.FPDF_GetPageWidthF(page), pdfium.FPDF_GetPageHeightF(page)] as const;
    const [width = 1, height = 1] = sides.map((side) => Math.max(1, Math.floor(side * scaleFor(...sides) + 1e-6)));
    const bitmap = pdfium.FPDFBitmap_Create(width, height, 1);
    pdfium.FPDFBitmap_FillRect(bitmap, 0, 0, width, height, OPAQUE_WHITE);
    pdfium.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, 0, WITH_ANNOTATIONS | AS_RGBA);
    pdfium.FPDF_FFLDraw(pdf.form, bitmap, page, 0, 0, width, height, 0, WITH_ANNOTATIONS | AS_RGBA);
    return fittedPixels(copyOut(pdfium.FPDFBitmap_GetBuffer(bitmap), width * height * 4), width, height);
  });
}
