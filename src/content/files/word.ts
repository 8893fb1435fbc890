import { strToU8, type Unzipped, zipSync } from 'fflate';
import mammoth from 'mammoth';
import { htmlToText } from '../html/render.ts';
import { nameMatching, textOf, WORD_BODY } from './office-files.ts';
import { officeXmlToText } from './office-xml.ts';
import { withNumbersWritten } from './word-numbering.ts';

export async function readWord(files: Unzipped): Promise<string> {
  const main = nameMatching(files, WORD_BODY);
  const numbered = withNumbersWritten(
    simplified(textOf(files, main)),
    textOf(files, 'word/numbering.xml'),
    textOf(files, 'word/styles.xml'),
  );
  // Mammoth gets an archive of what was already unpacked within the limit, never the sender's own.
  const buffer = Buffer.from(zipSync({ ...files, [main]: strToU8(numbered) }, { level: 0 }));
  const convertImage = mammoth.images.imgElement(async () => ({ src: '' }));
  const { value } = await mammoth.convertToHtml({ buffer }, { convertImage });
  const body = htmlToText(value.replaceAll('<table>', '<table border="1">'), 'all').text;
  // It leaves out comments, and the page headers and footers where letters and invoices name their sender.
  const textsOf = (kind: string): string[] =>
    Object.keys(files).flatMap((name) => (name.startsWith(`word/${kind}`) ? officeXmlToText(textOf(files, name)) : []));
  const comments = textsOf('comments.xml').map((text) => text && `[Comments]\n${text}`);
  return [...new Set([...textsOf('header'), body, ...textsOf('footer'), ...comments])].filter(Boolean).join('\n\n');
}

/** Mammoth drops a merged field's value, and joins the words around these breaks. */
function simplified(document: string): string {
  return document
    .replace(/<\/?w:fldSimple\b[^<>]*>/g, '')
    .replace(/<w:(cr|br)\b[^<>]*\/>/g, '<w:br/>')
    .replace(/<w:ptab\b[^<>]*\/>/g, '<w:tab/>');
}
