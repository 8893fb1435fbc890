import { fileURLToPath } from 'node:url';
import { getDocumentProxy } from 'unpdf';
import * as z from 'zod';
import type { Extraction } from './extraction.ts';

const type = 'application/pdf';

const OPTIONS = {
  verbosity: 0,
  // Without these tables, Chinese, Japanese and Korean text in a standard font is skipped. The build copies them.
  cMapUrl: `${fileURLToPath(new URL('cmaps', import.meta.url))}/`,
  standardFontDataUrl: undefined,
};

const optionalText = z.string().catch('');
const annotations = z.array(
  z.object({
    subtype: optionalText,
    fieldName: optionalText,
    alternativeText: optionalText,
    fieldValue: z.union([z.string(), z.array(z.string())]).catch(''),
    url: optionalText,
    contentsObj: z.object({ str: optionalText }).catch({ str: '' }),
  }),
);

export async function extractPdf(bytes: Buffer): Promise<Extraction> {
  const pages: string[] = [];
  /** Pages with no text of their own. A scanner's link or a stamp does not make one readable. */
  let blank = 0;
  try {
    const pdf = await getDocumentProxy(new Uint8Array(bytes), OPTIONS);
    for (let number = 1; number <= pdf.numPages; number++) {
      const page = await pdf.getPage(number);
      const text = joinPieces((await page.getTextContent()).items.filter((item) => 'str' in item));
      if (!text.trim()) blank++;
      const added = annotations.parse(await page.getAnnotations());
      pages.push([text.trim(), ...new Set(added.map((one) => describe(one, text)))].filter(Boolean).join('\n'));
    }
  } catch (error) {
    if (!(error instanceof Error) || error.name !== 'PasswordException') throw error;
    return { type, note: 'This PDF is protected by a password, and cannot be read.' };
  }
  if (!pages.some(Boolean)) {
    return {
      type,
      note: `This PDF has no text on its ${pages.length} page(s). It is probably a scan, which needs OCR.`,
    };
  }
  const numbered = pages.map((page, n) => `[Page ${n + 1}]\n${page || '(no text)'}`);
  return {
    type,
    text: (pages.length > 1 ? numbered : pages).join('\n\n'),
    note: blank ? `${blank} of its ${pages.length} pages have no text. They may be scans.` : undefined,
  };
}

/** What was filled in, noted or linked lies over a page, and is no part of its text. */
function describe(annotation: z.infer<typeof annotations>[number], pageText: string): string {
  const { subtype, fieldName, alternativeText, fieldValue, url, contentsObj } = annotation;
  const value = [fieldValue].flat().join(', ');
  if (subtype === 'Widget') return value && value !== 'Off' ? `[Field ${alternativeText || fieldName}: ${value}]` : '';
  if (subtype === 'Link') return pageText.includes(url) ? '' : `[Link: ${url}]`;
  return contentsObj.str && `[Note: ${contentsObj.str}]`;
}

/** PDF.js puts no space before a piece that is drawn to the left of the last, so two amounts would read as one. */
function joinPieces(pieces: { str: string; dir: string; hasEOL: boolean; transform: number[] }[]): string {
  const texts = pieces.map(({ str, dir, hasEOL, transform }, n) => {
    const last = pieces[n - 1];
    const goesBack = last && !last.hasEOL && dir === 'ltr' && (transform[4] ?? 0) < (last.transform[4] ?? 0);
    return `${goesBack && str.trim() && last.str.trim() ? ' ' : ''}${str}${hasEOL ? '\n' : ''}`;
  });
  return texts.join('');
}
