// Small PDFs, with text at chosen places.

const stream = (content, entries = '') => `<<${entries}/Length ${content.length}>>\nstream\n${content}\nendstream`;

/** The drawing of texts in the order given. Each is `[x, y, text]`, with y growing down the page. */
export const placed = (...texts) => ({
  drawing: texts.map(([x, y, text]) => `BT /F1 10 Tf ${x} ${792 - y} Td (${text}) Tj ET`).join('\n'),
});

/** A page that is one picture: a JPEG, or else four grey pixels of which the first is black. */
export const scanned = (jpeg, width = 2, height = 2) => ({
  drawing: '612 0 0 792 0 0 cm /Scan Do',
  picture: stream(
    jpeg?.toString('latin1') ?? '\x00\xff\xff\xff',
    `/Subtype/Image/Width ${width}/Height ${height}/BitsPerComponent 8/ColorSpace${jpeg ? '/DeviceRGB/Filter/DCTDecode' : '/DeviceGray'}`,
  ),
});

/** A page is a text, or what `placed` or `scanned` gives. */
export function pdf(
  pages,
  { trailer = '', font = '/Subtype/Type1/BaseFont/Helvetica', annotations = '', files = {} } = {},
) {
  const objects = ['', '', `<</Type/Font${font}>>`];
  const refer = (object) => `${objects.push(object)} 0 R`;
  const kids = pages.map((page) => {
    const { drawing, picture } = page.drawing ? page : placed([72, 72, page]);
    const resources = `/Font<</F1 3 0 R>>${picture ? `/XObject<</Scan ${refer(picture)}>>` : ''}`;
    return refer(
      `<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Resources<<${resources}>>/Annots[${annotations}]/Contents ${refer(stream(drawing))}>>`,
    );
  });
  const embedded = Object.entries(files).map(
    ([name, text]) => `(${name})<</F(${name})/EF<</F ${refer(stream(text))}>>>>`,
  );
  objects[0] = `<</Type/Catalog/Pages 2 0 R/Names<</EmbeddedFiles<</Names[${embedded.join('')}]>>>>>>`;
  objects[1] = `<</Type/Pages/Count ${pages.length}/Kids[${kids.join(' ')}]>>`;
  let body = '%PDF-1.4\n';
  const offsets = objects.map((object, n) => {
    const offset = body.length;
    body += `${n + 1} 0 obj\n${object}\nendobj\n`;
    return `${String(offset).padStart(10, '0')} 00000 n \n`;
  });
  const size = objects.length + 1;
  return Buffer.from(
    `${body}xref\n0 ${size}\n0000000000 65535 f \n${offsets.join('')}trailer\n<</Size ${size}/Root 1 0 R${trailer}>>\nstartxref\n${body.length}\n%%EOF\n`,
    'latin1',
  );
}

export const lockedPdf = () =>
  pdf(['Secret'], {
    trailer: `/ID[<00><00>]/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<${'11'.repeat(32)}>/U<${'22'.repeat(32)}>>>`,
  });

/** In one of the standard Japanese fonts, which a file need not include. */
export function japanesePdf(text) {
  const escaped = [...Buffer.from(text, 'utf16le').swap16()].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`);
  const name = '/BaseFont/HeiseiMin-W3';
  const glyphs = `/Subtype/CIDFontType0${name}/CIDSystemInfo<</Registry(Adobe)/Ordering(Japan1)/Supplement 2>>/FontDescriptor<</FontName/HeiseiMin-W3/Flags 6>>`;
  return pdf([escaped.join('')], {
    font: `/Subtype/Type0${name}/Encoding/UniJIS-UCS2-H/DescendantFonts[<<${glyphs}>>]`,
  });
}
