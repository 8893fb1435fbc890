import { extractText, getDocumentProxy } from 'unpdf';
import type { Extraction } from './extraction.ts';

const type = 'application/pdf';

export async function extractPdf(bytes: Buffer): Promise<Extraction> {
  let pages: string[];
  try {
    const pdf = await getDocumentProxy(new Uint8Array(bytes), { verbosity: 0 });
    pages = (await extractText(pdf)).text.map((page) => page.trim());
  } catch (error) {
    if (!(error instanceof Error) || error.name !== 'PasswordException') throw error;
    return { type, note: 'This PDF is protected by a password, and cannot be read.' };
  }
  const blank = pages.filter((page) => !page).length;
  if (blank === pages.length) {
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
