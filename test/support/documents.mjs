// Small but real files of each kind.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import CFB from 'cfb';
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

/** One of the files in test/fixtures/files. */
export function saved(name) {
  const bytes = readFileSync(new URL(`../fixtures/files/${name}`, import.meta.url));
  return name.endsWith('.gz') ? gunzipSync(bytes) : bytes;
}

export function compoundFile(streams) {
  const container = CFB.utils.cfb_new();
  for (const [name, bytes] of Object.entries(streams)) CFB.utils.cfb_add(container, `/${name}`, bytes);
  return CFB.write(container, { type: 'buffer' });
}

/** In PKCS #7's envelope for signed data, with no signature. */
export function signed(content) {
  const wrap = (tag, ...parts) => {
    const body = Buffer.concat(parts);
    return Buffer.concat([Buffer.from([tag, 0x82, body.length >> 8, body.length & 255]), body]);
  };
  const kind = (last) => Buffer.from(`06092a864886f70d0107${last}`, 'hex');
  const data = wrap(0x30, kind('01'), wrap(0xa0, wrap(0x04, Buffer.from(content))));
  return wrap(0x30, kind('02'), wrap(0xa0, wrap(0x30, Buffer.from('0201013100', 'hex'), data)));
}

export function uuencoded(name, content) {
  const letter = (sixBits) => String.fromCharCode(32 + (sixBits || 64));
  const lines = Buffer.from(content)
    .toString('latin1')
    .match(/.{1,45}/gs)
    .map((line) => {
      const base64 = Buffer.from(line, 'latin1').toString('base64').replaceAll('=', 'A');
      const alphabet = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
      return letter(line.length) + [...base64].map((one) => letter(alphabet.indexOf(one))).join('');
    });
  return [`begin 644 ${name}`, ...lines, '`', 'end'].join('\n');
}

const OPEN_XML = 'http://schemas.openxmlformats.org';
const relations = (...targets) =>
  `<Relationships xmlns="${OPEN_XML}/package/2006/relationships">${targets.map(([type, target], n) => `<Relationship Id="rId${n + 1}" Type="${OPEN_XML}/officeDocument/2006/relationships/${type}" Target="${target}"/>`).join('')}</Relationships>`;

export const wordParagraph = (text) => `<w:p><w:r><w:t>${text}</w:t></w:r></w:p>`;

/** `others` are further files in `word`, as the XML inside their root, by its name. `related` are the body's
 * relations, as `[kind, name, content]`. */
export function docx(bodyXml, others = {}, related = []) {
  const namespace = `xmlns:w="${OPEN_XML}/wordprocessingml/2006/main"`;
  return zip({
    '_rels/.rels': relations(['officeDocument', 'word/document.xml']),
    'word/_rels/document.xml.rels': relations(...related),
    ...Object.fromEntries(related.map(([, name, content]) => [`word/${name}`, content])),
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
