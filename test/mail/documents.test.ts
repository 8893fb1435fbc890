import { describe, expect, test } from 'vitest';
import { docx, saved, wordParagraph } from '../support/documents.mjs';
import { startDovecot } from '../support/dovecot.mjs';
import { withAttached } from '../support/fixture.mjs';
import { pdf, placed, scanned } from '../support/pdf.mjs';
import { BLUE, heldUpright, look, picture, RED, tiff } from '../support/pictures.mjs';

const dovecot = await startDovecot();
const row = (y, ...cells) => cells.map(([x, text]) => [x, y, text]);
const column = (x, ...texts) => texts.map((text, n) => [x, 100 + n * 12, text]);
const LEFT = [
  'The tenant shall keep the garden in good',
  'order and shall not cut down any of the',
  'trees that stand in it without asking the',
  'owner first and in writing for his consent.',
];
const RIGHT = [
  'The owner shall mend the roof and the',
  'walls as soon as he is told that they are',
  'damaged and shall bear the whole cost',
  'of the work and of all that it may need.',
];

const LAYOUTS = [
  [
    'labels drawn before their amounts',
    [...column(72, 'Net', 'Tax', 'Total due'), ...column(400, '750.00', '150.00', '900.00')],
    'Net | 750.00\nTax | 150.00\nTotal due | 900.00',
  ],
  [
    'a table with blank cells',
    [
      ...row(100, [72, 'Date'], [150, 'Text'], [300, 'Debit'], [400, 'Credit']),
      ...row(114, [72, '2 March'], [150, 'Rent'], [300, '700.00']),
      ...row(128, [72, '3 March'], [150, 'Salary'], [400, '2,000.00']),
    ],
    'Date | Text | Debit | Credit\n2 March | Rent | 700.00\n3 March | Salary | | 2,000.00',
  ],
  [
    'centred headings that meet none of their values',
    [
      ...row(100, [180, 'Article'], [340, 'Count'], [440, 'Price']),
      ...row(114, [72, 'Slate'], [310, '4'], [480, '9.00']),
      ...row(128, [72, 'Delivery'], [480, '5.00']),
    ],
    'Article | Count | Price\nSlate | 4 | 9.00\nDelivery | | 5.00',
  ],
  [
    'debits and credits whose headings are on an earlier page',
    [...row(100, [72, 'Rent'], [300, '700.00']), ...row(114, [72, 'Salary'], [400, '2,000.00'])],
    'Rent | 700.00\nSalary | | 2,000.00',
  ],
  [
    'headings with only a space between them',
    [...row(100, [72, 'Article'], [300, 'Tax Amount due']), ...row(114, [72, 'Slate'], [300, '7%'], [345, '9.00'])],
    'Article | Tax | Amount due\nSlate | 7% | 9.00',
  ],
  ['two columns', [...column(72, ...LEFT), ...column(320, ...RIGHT)], `${LEFT.join('\n')}\n\n${RIGHT.join('\n')}`],
  [
    'two columns drawn line by line',
    [...column(72, ...LEFT), ...column(320, ...RIGHT)].sort((a, b) => a[1] - b[1]),
    `${LEFT.join('\n')}\n\n${RIGHT.join('\n')}`,
  ],
];

describe('a PDF', async () => {
  const link = '<</Subtype/Link/A<</S/URI/URI(https://scanner.example/)>>/Rect[0 0 9 9]>>';
  const clauses = Array.from({ length: 40 }, (_, n) =>
    placed(...column(72, `Clause ${n + 1}`, ...Array(8).fill(LEFT).flat(), n === 32 ? 'The caf\xe9 closes' : '')),
  );
  const { read, raw, error } = await withAttached(dovecot, {
    layouts: pdf(LAYOUTS.map(([, texts]) => placed(...texts))),
    scan: pdf([scanned(), 'Typed', scanned()], { annotations: link }),
    invoice: Buffer.concat([
      Buffer.from('Warning: headers sent\n'),
      pdf(['Invoice'], { files: { 'factur-x.xml': '<Total>900</Total>' } }),
    ]),
    contract: pdf(clauses, { font: '/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding' }),
  });

  test.each(LAYOUTS)('with %s is read as a person reads it', async (name, _, expected) => {
    const pages = (await read('layouts')).text.split(/\s*\[Page \d+\]\n/);
    expect(pages[1 + LAYOUTS.findIndex(([other]) => other === name)]).toBe(expected);
  });

  test('that is scanned says so, and gives its first page unasked and any other on request', async () => {
    const scan = await raw('scan');
    expect(JSON.parse(scan.text)).toMatchObject({
      pages: 3,
      note: expect.stringContaining('Scanned, or with no readable text: pages 1, 3'),
    });
    expect(look(scan)).toEqual({ width: 1545, height: 2000, corners: 'black white', fits: true });
    const typed = await raw('scan', { page: 2 });
    expect([JSON.parse(typed.text).text, look(typed).corners]).toEqual([
      expect.stringMatching(/^Typed/),
      'white white',
    ]);
    expect(await error('scan', { page: 4 })).toContain('from 1 to 3');
  });

  test('after stray bytes lists its embedded file, which can be read', async () => {
    expect(await read('invoice')).toMatchObject({ text: 'Invoice', files: [{ name: 'factur-x.xml', size_bytes: 18 }] });
    expect((await read('invoice', { file: 'factur-x.xml' })).text).toBe('<Total>900</Total>');
  });

  test('gives the passages with some words, each with its page and the offset to read on from', async () => {
    const { matches, text } = await read('contract', { find: 'clause 3' });
    expect([matches.map(({ page }) => page), text]).toEqual([[3], undefined]);
    expect((await read('contract', { offset: matches[0].offset })).text).toMatch(/^Clause 3\n/);
    expect((await read('contract', { find: 'CLOSES cafe' })).matches).toMatchObject([{ page: 33 }]);
    expect((await read('contract', { find: 'parking' })).matches).toEqual([]);
    expect(await read('contract', { find: 'tenant' })).toMatchObject({
      matches: { length: 20 },
      next_offset: expect.any(Number),
    });
  });
});

describe('a picture', async () => {
  const halves = (width) => (x) => (x < width / 2 ? RED : BLUE);
  const { raw, read, error } = await withAttached(dovecot, {
    turned: heldUpright(picture('JPEG', 2_400, 300, halves(2_400))),
    noisy: picture('BMP', 1_100, 1_100, (x, y) => [
      200 + ((x * y * 7_919) % 53),
      (x * x * 31 + y * y * 17) % 251,
      (x * y) % 61,
    ]),
    heic: saved('red-blue.heic'),
    fax: tiff(RED, BLUE),
  });

  test.each([
    ['turned', { width: 300, height: 2_400, corners: 'red blue' }],
    ['noisy', { corners: 'red red' }],
    ['heic', { width: 96, height: 64, corners: 'red blue' }],
  ])('comes upright and within the limit: %s', async (name, expected) => {
    expect(look(await raw(name))).toMatchObject({ ...expected, fits: true });
  });

  test('has pages only if it is a TIFF', async () => {
    expect(await read('fax')).toMatchObject({ pages: 2, note: expect.stringContaining('first page') });
    expect(look(await raw('fax', { page: 2 })).corners).toBe('blue blue');
    expect(await error('heic', { page: 2 })).toContain('Only a PDF or a TIFF');
  });
});

describe('an Office file', async () => {
  const TABLE = 'Item | Count | Sum\nSlate |  | 900';
  const LETTER = [
    'Grüße, Ирина and 田中.',
    '1. Scaffold',
    '2. Repair',
    TABLE,
    '[Picture',
    'In a box',
    'Until March',
    'Too low?',
    'Roofs Ltd',
    'Registered in Leeds',
  ];
  const SAVED = [
    ...['doc', 'docx', 'rtf', 'odt'].map((ending) => [`letter.${ending}`, LETTER, 10]),
    ...['ppt.gz', 'pptx', 'odp'].map((ending) => [
      `slides.${ending}`,
      [`[Slide 1]\nPlan für 田中\nNotes: Speak slowly\n\n[Slide 2]\n${TABLE}`],
      undefined,
    ]),
    ...['xls', 'xlsx', 'ods'].map((ending) => [
      `costs.${ending}`,
      [`[Sheet: Costs]\n${TABLE}`, 'Grüße', 'In a box', 'Too low?'],
      6,
    ]),
  ];
  const points = (...values) => values.map((value, n) => `<c:pt idx="${n}"><c:v>${value}</c:v></c:pt>`).join('');
  const point = (id, text) =>
    `<dgm:pt modelId="${id}"><dgm:t><a:p><a:r><a:t>${text}</a:t></a:r></a:p></dgm:t></dgm:pt>`;
  const cell = (...texts) => `<w:tc>${texts.map(wordParagraph).join('')}</w:tc>`;
  const math = (text) => `<m:r><m:t>${text}</m:t></m:r>`;
  const { read } = await withAttached(dovecot, {
    ...Object.fromEntries(SAVED.map(([name]) => [name, saved(name)])),
    rich: docx(
      `<w:p><w:r><w:drawing><c:chart r:id="rId1"/><dgm:relIds r:dm="rId2"/></w:drawing></w:r></w:p><w:altChunk r:id="rId3"/>
      <w:p><m:oMath><m:f><m:num>${math('a+b')}</m:num><m:den>${math('2')}</m:den></m:f></m:oMath></w:p>
      <w:p><w:del><w:r><w:delText>Old</w:delText></w:r></w:del><w:ins><w:r><w:t>New</w:t></w:r></w:ins></w:p>
      <w:tbl><w:tr>${cell('Net', 'Tax')}${cell('750', '150')}</w:tr></w:tbl>`,
      {},
      [
        [
          'chart',
          'chart.xml',
          `<c:chartSpace><c:chart><c:ser><c:tx>${points('Sales')}</c:tx><c:cat>${points('May', 'June')}</c:cat><c:val>${points(4, 7)}</c:val></c:ser></c:chart></c:chartSpace>`,
        ],
        [
          'diagramData',
          'data.xml',
          `<dgm:dataModel>${point(1, 'Owner')}${point(2, 'Agent')}<dgm:cxn srcId="1" destId="2"/></dgm:dataModel>`,
        ],
        ['aFChunk', 'chunk.html', '<html><p>From a chunk</p></html>'],
      ],
    ),
  });

  test.each(SAVED)('%s gives all that it shows, and counts what it hides', async (name, texts, hidden) => {
    const { text, hidden_chars, note } = await read(name);
    expect([texts.filter((one) => !text.includes(one)), /Obey|Secret/.test(text), hidden_chars, note]).toEqual([
      [],
      false,
      hidden,
      undefined,
    ]);
  });

  test('offers its pictures as files', async () => {
    const [{ name }] = (await read('letter.doc')).files;
    expect((await read('letter.doc', { file: name })).content_type).toBe('image/png');
  });

  test('gives charts, SmartArt, chunks, equations, tracked changes and lists side by side', async () => {
    expect((await read('rich')).text.split('\n\n')).toEqual([
      '[Chart]\n| Sales\nMay | 4\nJune | 7',
      '- Owner\n  - Agent',
      'From a chunk',
      '(a+b)/2',
      'New',
      'Net | 750\nTax | 150',
    ]);
  });
});
