// Small but real files of each kind.
import { strToU8, zipSync } from 'fflate';

export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

export function zip(files) {
  return Buffer.from(
    zipSync(
      Object.fromEntries(
        Object.entries(files).map(([name, data]) => [name, typeof data === 'string' ? strToU8(data) : data]),
      ),
    ),
  );
}

/** A page for each text. An empty text gives a page with none, like a scan. */
export function pdf(pages, { trailer = '', font = '/Subtype/Type1/BaseFont/Helvetica', annotations = '' } = {}) {
  const objects = [
    '<</Type/Catalog/Pages 2 0 R>>',
    `<</Type/Pages/Count ${pages.length}/Kids[${pages.map((_, n) => `${4 + n * 2} 0 R`).join(' ')}]>>`,
    `<</Type/Font${font}>>`,
    ...pages.flatMap((text, n) => {
      const stream = text && `BT /F1 12 Tf 72 720 Td (${text}) Tj ET`;
      return [
        `<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Resources<</Font<</F1 3 0 R>>>>/Annots[${annotations}]/Contents ${5 + n * 2} 0 R>>`,
        `<</Length ${stream.length}>>\nstream\n${stream}\nendstream`,
      ];
    }),
  ];
  let body = '%PDF-1.4\n';
  const offsets = objects.map((object, n) => {
    const offset = body.length;
    body += `${n + 1} 0 obj\n${object}\nendobj\n`;
    return `${String(offset).padStart(10, '0')} 00000 n \n`;
  });
  const size = objects.length + 1;
  return Buffer.from(
    `${body}xref\n0 ${size}\n0000000000 65535 f \n${offsets.join('')}trailer\n<</Size ${size}/Root 1 0 R${trailer}>>\nstartxref\n${body.length}\n%%EOF\n`,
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

const OPEN_XML = 'http://schemas.openxmlformats.org';
const relations = (...targets) =>
  `<Relationships xmlns="${OPEN_XML}/package/2006/relationships">${targets.map(([type, target], n) => `<Relationship Id="rId${n + 1}" Type="${OPEN_XML}/officeDocument/2006/relationships/${type}" Target="${target}"/>`).join('')}</Relationships>`;

export const wordParagraph = (text) => `<w:p><w:r><w:t>${text}</w:t></w:r></w:p>`;

/** `others` are further files in `word`, as the XML inside their root, by its name. */
export function docx(bodyXml, others = {}) {
  const namespace = `xmlns:w="${OPEN_XML}/wordprocessingml/2006/main"`;
  return zip({
    '_rels/.rels': relations(['officeDocument', 'word/document.xml']),
    'word/document.xml': `<w:document ${namespace}><w:body>${bodyXml}</w:body></w:document>`,
    ...Object.fromEntries(
      Object.entries(others).map(([name, xml]) => [`word/${name}.xml`, `<w:${name} ${namespace}>${xml}</w:${name}>`]),
    ),
  });
}

/** A cell is a number, a text, `{value, format}` or `{xml}`. */
export function xlsx(sheets) {
  const namespace = `xmlns="${OPEN_XML}/spreadsheetml/2006/main" xmlns:r="${OPEN_XML}/officeDocument/2006/relationships"`;
  const [strings, formats] = [[], []];
  const cell = (value, place) => {
    if (typeof value === 'string') return `<c r="${place}" t="s"><v>${strings.push(value) - 1}</v></c>`;
    if (value.format) return `<c r="${place}" s="${formats.push(value.format)}"><v>${value.value}</v></c>`;
    return `<c r="${place}"${value.xml ?? `><v>${value}</v>`}</c>`;
  };
  const rowsXml = (rows) =>
    rows
      .map((row, y) => `<row r="${y + 1}">${row.map((value, x) => cell(value, `${'ABCD'[x]}${y + 1}`)).join('')}</row>`)
      .join('');
  const names = Object.keys(sheets);
  return zip({
    'xl/workbook.xml': `<workbook ${namespace}><sheets>${names.map((name, n) => `<sheet name="${name}" sheetId="${n + 1}" r:id="rId${n + 1}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations(...names.map((_, n) => ['worksheet', `worksheets/sheet${n + 1}.xml`])),
    ...Object.fromEntries(
      names.map((name, n) => [
        `xl/worksheets/sheet${n + 1}.xml`,
        `<worksheet ${namespace}><sheetData>${rowsXml(sheets[name])}</sheetData></worksheet>`,
      ]),
    ),
    'xl/sharedStrings.xml': `<sst ${namespace}>${strings.map((text) => `<si><t>${text}</t></si>`).join('')}</sst>`,
    'xl/styles.xml': `<styleSheet ${namespace}><numFmts>${formats.map((code, n) => `<numFmt numFmtId="${164 + n}" formatCode="${code}"/>`).join('')}</numFmts><cellStyleXfs><xf numFmtId="9"/></cellStyleXfs><cellXfs><xf numFmtId="0"/>${formats.map((_, n) => `<xf numFmtId="${164 + n}"/>`).join('')}</cellXfs></styleSheet>`,
  });
}

/** The files are numbered against the order of the show, as they are after slides are moved. */
export function pptx(slides) {
  const fileOf = (n) => `slides/slide${slides.length - n}.xml`;
  return zip({
    'ppt/presentation.xml': `<p:presentation><p:sldIdLst>${slides.map((_, n) => `<p:sldId id="${256 + n}" r:id="rId${n + 1}"/>`).join('')}</p:sldIdLst></p:presentation>`,
    'ppt/_rels/presentation.xml.rels': relations(...slides.map((_, n) => ['slide', fileOf(n)])),
    ...Object.fromEntries(
      slides.map((text, n) => [`ppt/${fileOf(n)}`, `<p:sld><a:p><a:r><a:t>${text}</a:t></a:r></a:p></p:sld>`]),
    ),
  });
}

export function openDocument(kind, xml) {
  return zip({
    mimetype: `application/vnd.oasis.opendocument.${kind}`,
    'content.xml': `<office:document-content><office:body><office:${kind}>${xml}</office:${kind}></office:body></office:document-content>`,
  });
}

export function invitation(...lines) {
  const event = [
    'UID:1',
    'SUMMARY:Roof inspection',
    'LOCATION:12 Mill Lane\\, Leeds',
    'ORGANIZER;CN=Rita Roofer:mailto:rita@roofs.example',
    ...lines,
  ];
  return [
    'BEGIN:VCALENDAR',
    'VERSION:2.0',
    'METHOD:REQUEST',
    'BEGIN:VEVENT',
    ...event,
    'END:VEVENT',
    'END:VCALENDAR',
    '',
  ].join('\r\n');
}
