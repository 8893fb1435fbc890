import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import {
  compoundFile,
  docx,
  invitation,
  openDocument,
  PNG,
  pptx,
  wordParagraph,
  xlsx,
  zip,
} from '../support/documents.mjs';
import { startDovecot } from '../support/dovecot.mjs';
import { serve } from '../support/fixture.mjs';
import { file, html, mail, multipart, part, plain } from '../support/messages.mjs';
import { japanesePdf, lockedPdf, pdf } from '../support/pdf.mjs';
import { claiming } from '../support/pictures.mjs';
import { temporaryFolder } from '../support/system.mjs';

const dovecot = await startDovecot();
const withFiles = (...files) => ({ INBOX: [mail({ body: multipart('mixed', plain('Attached.'), ...files) })] });
const cell = (text, attributes = '') => `<table:table-cell ${attributes}><text:p>${text}</text:p></table:table-cell>`;
const wordRow = (...texts) => `<w:tr>${texts.map((text) => `<w:tc>${wordParagraph(text)}</w:tc>`).join('')}</w:tr>`;
const clause = (depth, text) =>
  `<w:p><w:pPr><w:numPr><w:ilvl w:val="${depth}"/><w:numId w:val="1"/></w:numPr></w:pPr><w:r><w:t>${text}</w:t></w:r></w:p>`;
const level = (depth, format, pattern) =>
  `<w:lvl w:ilvl="${depth}"><w:start w:val="1"/><w:numFmt w:val="${format}"/><w:lvlText w:val="${pattern}"/></w:lvl>`;
const RUSSIAN = 'Добрый день! Высылаю вам счёт за ремонт крыши.';

/** A document of a megabyte that claims another size. */
function claimingToUnpackTo(size) {
  const bytes = zip({ 'word/document.xml': new Uint8Array(1e6) });
  for (const at of [22, bytes.lastIndexOf('PK\x01\x02') + 24]) bytes.writeUInt32LE(size, at);
  return bytes;
}

const READABLE = [
  ['UTF-8 with a mark', Buffer.from('\ufeffa;ü\r\nb;ß'), 'text/plain', 'a;ü\nb;ß'],
  ['UTF-16', iconv.encode('Grüße', 'utf-16', { addBOM: true }), 'text/plain', 'Grüße'],
  ['text padded with NULs', Buffer.from('Ann Example\0\0\0 Leeds'), 'text/plain', 'Ann Example Leeds'],
  ['a log in colour', Buffer.from('\x1b[1;32mpassed\x1b[0m [2m]'), 'text/plain', 'passed [2m]'],
  ['a legacy code page', iconv.encode(RUSSIAN, 'windows-1251'), 'text/plain', RUSSIAN],
  [
    'text that starts like a program',
    Buffer.from('MZ is a make of motorbike.'),
    'text/plain',
    'MZ is a make of motorbike.',
  ],
  ['HTML', Buffer.from('<!doctype html><h1>Bill</h1><p hidden>No</p>'), 'text/html', '# Bill'],
  ['PDF', pdf(['First page', 'Second page']), 'application/pdf', '[Page 1]\nFirst page\n\n[Page 2]\nSecond page'],
  [
    'DOCX',
    docx(`${wordParagraph('Dear Ann')}<w:tbl>${wordRow('Item', 'Sum')}${wordRow('Slate', '9')}</w:tbl>`, {
      header1: wordParagraph('Roofs Ltd'),
    }),
    'wordprocessingml',
    'Roofs Ltd\n\nDear Ann\n\nItem | Sum\nSlate | 9',
  ],
  [
    'XLSX',
    xlsx({
      Costs: [
        ['Item', 'Sum'],
        ['Slate', 0.1 + 0.2],
      ],
      Notes: [['Paid']],
    }),
    'spreadsheetml',
    '[Sheet: Costs]\nItem | Sum\nSlate | 0.3\n\n[Sheet: Notes]\nPaid',
  ],
  [
    'XLSX with formats',
    xlsx({
      Costs: [
        [
          { value: 0.2, format: '0%' },
          { value: 1234.5, format: '£#,##0.00' },
          { value: 2134, format: '00000' },
        ],
        [
          { value: 1.5625, format: '[h]:mm' },
          { value: 46_083, format: 'dd/mm/yy' },
          { value: 46_083.5, format: 'm/d/yy h:mm' },
        ],
        [
          { xml: ' t="e"><v>#DIV/0!</v>' },
          { xml: '>' },
          { xml: '><f>A1*2</f>' },
          { xml: ' t="inlineStr"><is><t>End</t></is>' },
        ],
      ],
    }),
    'spreadsheetml',
    '[Sheet: Costs]\n20% | £1,234.50 | 02134\n37:30 | 2026-03-02 | 2026-03-02T12:00:00\n#DIV/0! |  | =A1*2 | End',
  ],
  [
    'DOCX with clauses and a comment',
    docx(
      clause(0, 'Rent') + wordParagraph('Monthly.') + clause(0, 'Repairs') + clause(1, 'Roof') + clause(1, 'Walls'),
      {
        numbering: `<w:abstractNum w:abstractNumId="0">${level(0, 'decimal', '%1.')}${level(1, 'lowerLetter', '%1(%2)')}</w:abstractNum><w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>`,
        comments: `<w:comment w:id="0">${wordParagraph('Do not sign')}</w:comment>`,
      },
    ),
    'wordprocessingml',
    '1. Rent\n\nMonthly.\n\n2. Repairs\n\n2(a) Roof\n\n2(b) Walls\n\n[Comments]\nDo not sign',
  ],
  ['a PDF drawn from the right', pdf(['99.00) Tj -60 0 Td (7']), 'application/pdf', '7 | 99.00'],
  [
    'XLSX with a red debit and minutes',
    xlsx({
      Log: [
        [
          { value: -5, format: '0.00;[Red]0.00' },
          { value: 5.5 / 1_440, format: 'mm:ss' },
        ],
      ],
    }),
    'spreadsheetml',
    '[Sheet: Log]\n-5.00 | 05:30',
  ],
  [
    'DOCX with a merged field and breaks',
    docx(
      '<w:p><w:fldSimple w:instr="MERGEFIELD x"><w:r><w:t>10</w:t><w:cr/><w:t>20</w:t><w:br w:type="page"/><w:t>30</w:t></w:r></w:fldSimple></w:p>',
    ),
    'wordprocessingml',
    '10\n20\n30',
  ],
  ['a Japanese PDF', japanesePdf('請求書'), 'application/pdf', '請求書'],
  [
    'a filled form',
    pdf(['Name:'], {
      annotations:
        '<</Subtype/Widget/FT/Tx/T(name)/V(Ann)/Rect[0 0 9 9]>><</Subtype/Link/A<</S/URI/URI(https://a.example/pay)>>/Rect[0 0 9 9]>>',
    }),
    'application/pdf',
    expect.stringMatching(/^Name:\n(?=.*\[Field name: Ann\])(?=.*\[Link: https:\/\/a.example\/pay\])/s),
  ],
  ['PPTX', pptx(['Plan', 'R&amp;D']), 'presentationml', '[Slide 1]\nPlan\n\n[Slide 2]\nR&D'],
  [
    'ODT',
    openDocument('text', '<text:h>Terms</text:h><text:p>Pay<text:s/>soon</text:p>'),
    'opendocument.text',
    '# Terms\nPay soon',
  ],
  [
    'ODS',
    openDocument(
      'spreadsheet',
      `<table:table table:name="Costs"><table:table-row>${cell('a')}${cell('1', 'table:number-columns-repeated="2"')}${cell('', 'table:number-columns-repeated="16000"')}</table:table-row></table:table>`,
    ),
    'opendocument.spreadsheet',
    '[Sheet: Costs]\na | 1 | 1',
  ],
  [
    'ICS',
    Buffer.from(invitation('DTSTART;VALUE=DATE:20260310', 'DTEND;VALUE=DATE:20260312')),
    'text/calendar',
    expect.stringContaining('When: 2026-03-10 to 2026-03-11 (all day)'),
  ],
];

const UNREADABLE = [
  ['a locked PDF', lockedPdf(), /password/],
  ['a locked Office file', compoundFile({ EncryptedPackage: Buffer.alloc(9) }), /password/],
  ['a 7z archive', Buffer.from('377abcaf271c0004000000000000', 'hex'), /7z.*cannot be unpacked/],
  ['a damaged PDF', Buffer.from('%PDF-1.4\nrubbish'), /damaged/],
  ['a cut DOCX', docx(wordParagraph('x')).subarray(0, 200), /damaged/],
  ['unknown bytes', Buffer.from([0, 1, 2, 3, 0, 0, 9, 200]), /cannot be shown/],
];

const REFUSED = [
  ['a zip bomb', claimingToUnpackTo(160e6), /zip bomb/],
  ['a zip bomb that lies about its size', claimingToUnpackTo(1_000), /zip bomb/],
  ['a gzip bomb', Buffer.concat(Array(160).fill(gzipSync(Buffer.alloc(1e6)))), /zip bomb/],
  ['an enormous picture', claiming(30_000, 30_000), /30000 × 30000 pixels, over the limit/],
  ['absurd nesting', openDocument('text', '<text:span>'.repeat(50_000)), /nested too deeply/],
];

describe('whatever the sender calls it', async () => {
  const all = [...READABLE, ...UNREADABLE, ...REFUSED];
  const { client } = await serve(dovecot, withFiles(...all.map(([, bytes]) => file('data.bin', bytes))));
  const address = (name) => ({ id: 1, index: all.findIndex(([other]) => other === name) + 1 });

  test.each(READABLE)('%s is read as text', async (name, bytes, type, text) => {
    expect(await client.call('get_attachment', address(name))).toMatchObject({
      content_type: expect.stringContaining(type),
      size_bytes: bytes.length,
      text,
    });
  });

  test.each(UNREADABLE)('%s is explained', async (name, bytes, reason) => {
    const { note, text, size_bytes } = await client.call('get_attachment', address(name));
    expect([note, text, size_bytes]).toEqual([expect.stringMatching(reason), undefined, bytes.length]);
    expect(note).toContain('base64');
  });

  test.each(REFUSED)('%s is refused, and the server lives on', async (name, _, reason) => {
    expect(await client.error('get_attachment', address(name))).toMatch(reason);
    expect([(await client.call('list_messages')).total, client.protocolErrors]).toEqual([1, []]);
  });

  test('sizes in the listing are within 2 %', async () => {
    const { attachments } = await client.call('get_message', { id: 1 });
    for (const [n, [name, bytes]] of all.entries())
      expect(Math.abs(attachments[n].size_bytes / bytes.length - 1), name).toBeLessThan(0.02);
    expect(await client.error('get_attachment', { id: 1, index: 99 })).toContain(`from 1 to ${all.length}`);
  });
});

test('a picture comes as an image block, also when it is inline and has no name', async () => {
  const { client } = await serve(
    dovecot,
    withFiles(html('<img src="cid:a">'), file('', PNG, 'image/jpeg', 'Content-ID: <a>')),
  );
  expect((await client.call('get_message', { id: 1 })).attachments).toEqual([
    { index: 1, content_type: 'image/jpeg', size_bytes: PNG.length, inline: true },
  ]);
  expect((await client.raw('get_attachment', { id: 1, index: 1 })).content).toEqual([
    { type: 'text', text: `{"content_type":"image/png","size_bytes":${PNG.length}}` },
    { type: 'image', mimeType: 'image/png', data: PNG.toString('base64') },
  ]);
});

test('a message attached as a plain file is read, and so are the files inside it', async () => {
  const { client } = await serve(
    dovecot,
    withFiles(
      file('saved', mail({ subject: 'Inner', body: multipart('mixed', plain('Old news'), file('a.txt', 'Deep')) })),
    ),
  );
  const { text, attachments } = await client.call('get_attachment', { id: 1, index: 1 });
  expect(text).toMatch(/Subject: Inner\n\nOld news$/);
  expect(await client.call('get_attachment', { id: 1, index: attachments[0].index })).toMatchObject({
    filename: 'a.txt',
    text: 'Deep',
  });
});

test('pages of bytes and of text join to the whole, from one download', async () => {
  const [bytes, text] = [randomBytes(100_001), 'Zeile "ü" 😀\n'.repeat(9_000)];
  const encoded = part(
    ['Content-Type: text/csv', 'Content-Transfer-Encoding: quoted-printable'],
    'a=C3=BC;b=\n'.repeat(9_000),
  );
  const { client, relay } = await serve(dovecot, withFiles(file('a.bin', bytes), file('a.txt', text), encoded));
  const binary = await client.pages('get_attachment', { id: 1, index: 1, format: 'base64' });
  expect(Buffer.from(binary.map(({ data_base64 }) => data_base64).join(''), 'base64').equals(bytes)).toBe(true);
  expect((await client.pages('get_attachment', { id: 1, index: 2 })).map((page) => page.text).join('')).toBe(text);
  expect(relay.commands.filter((command) => /PEEK\[\d\]/.test(command.text)).length).toBe(2);
  expect((await client.call('get_message', { id: 1 })).attachments[2].size_bytes / 45_000).toBeCloseTo(1, 2);
});

test('an attachment over the limit is refused before it is downloaded', async () => {
  const edit = (answer) => answer.replace(/"base64" \d+/, '"base64" 90000000');
  const { client, relay } = await serve(dovecot, withFiles(file('film.mp4', 'x')), {
    script: ({ name }) => name === 'UID FETCH' && { edit },
  });
  expect(await client.error('get_attachment', { id: 1, index: 1 })).toMatch(/66\.4 MB, over the limit of 50 MB/);
  expect(relay.commands.filter(({ name }) => name === 'UID FETCH').length).toBe(1);
});

describe('save_attachment', () => {
  test('does not exist unless it is turned on', async () => {
    const { client } = await serve(dovecot, withFiles(file('a.txt', 'a')));
    expect(await client.error('save_attachment', { id: 1, index: 1 })).toMatch(/is off.*EMAIL_MCP_DOWNLOAD_DIR/);
  });

  test('writes private files with clean names in its folder, and replaces or follows nothing', async () => {
    const [folder, outside] = [join(temporaryFolder(), 'new', 'mail'), join(temporaryFolder(), 'target')];
    const names = [
      '../../evil.sh',
      'C:\\\\Temp\\\\..\\\\.bashrc',
      'taken.txt',
      'link.txt',
      '',
      'NUL.txt',
      `${'語'.repeat(120)}.pdf`,
    ];
    const { client } = await serve(
      dovecot,
      withFiles(...names.map((name, n) => file(name, `File ${n}`, 'application/pdf'))),
      { variables: { EMAIL_MCP_DOWNLOAD_DIR: folder } },
    );
    const save = (n) => client.call('save_attachment', { id: 1, index: n + 1 });
    const saved = [await save(0)];
    writeFileSync(join(folder, 'taken.txt'), 'Mine');
    symlinkSync(outside, join(folder, 'link.txt'));
    for (let n = 1; n < names.length; n++) saved.push(await save(n));

    expect(saved.map(({ path }) => basename(path))).toEqual([
      'evil.sh',
      'bashrc',
      'taken (2).txt',
      'link (2).txt',
      'attachment-5.pdf',
      '_NUL.txt',
      `${'語'.repeat(66)}.pdf`,
    ]);
    for (const [n, { path, size_bytes }] of saved.entries()) {
      expect([dirname(path), readFileSync(path, 'utf8'), size_bytes, statSync(path).mode & 0o777]).toEqual([
        folder,
        `File ${n}`,
        6,
        0o600,
      ]);
    }
    expect([
      readFileSync(join(folder, 'taken.txt'), 'utf8'),
      existsSync(outside),
      readdirSync(folder).length,
      statSync(folder).mode & 0o777,
    ]).toEqual(['Mine', false, 9, 0o700]);
  });
});
