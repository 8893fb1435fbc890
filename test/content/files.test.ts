// The readers that are the project's own, on their own.
import CFB from 'cfb';
import fc from 'fast-check';
import { unzipSync } from 'fflate';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { inReadingOrder } from '../../src/content/files/pdf/columns.ts';
import { Nested } from '../../src/content/files/read-file.ts';
import { outlineOf } from '../../src/content/files/sandbox/outline.ts';
import { splitUuencoded } from '../../src/content/mime/uuencoded.ts';
import { UserError } from '../../src/support/errors.ts';
import { compoundFile, saved, signed, uuencoded, zip } from '../support/documents.mjs';
import { winmail } from '../support/outlook.mjs';

const SEEDED = { seed: 20_260_302, numRuns: 60 };
const read = async (bytes, hints = {}) =>
  outlineOf(await new Nested({ bytes: Buffer.from(bytes), declaredType: 'application/octet-stream', hints }).read());

const CARD =
  'BEGIN:VCARD\r\nVERSION:2.1\r\nFN;CHARSET=UTF-8;ENCODING=QUOTED-PRINTABLE:J=C3=\r\n=BCrgen\r\nTEL;CELL:123\r\nEND:VCARD\r\n';
const WRAPPED_HTML = String.raw`{\rtf1\ansi\fromhtml1{\*\htmltag <p hidden>}No{\*\htmltag </p><p>}\htmlrtf {\b \htmlrtf0 Yes\htmlrtf }\htmlrtf0 }`;

test.each([
  ['a card in quoted-printable', CARD, '[Contact]\nFN: Jürgen\nTEL;CELL: 123'],
  ['HTML inside RTF', WRAPPED_HTML, 'Yes'],
  [
    'RTF in a font with a charset',
    String.raw`{\rtf1{\fonttbl{\f0\fcharset128 M;}}\f0\'93\'8c\'8b\'9e \u8364?5}`,
    '東京 €5',
  ],
])('%s is read', async (_, content, text) => {
  expect((await read(content)).text).toBe(text);
});

test.each([
  ['cp850', 'Jürgen;Köln', 'Grüße'],
  ['windows-1252', 'Françoise;Orléans', ''],
  ['windows-1250', 'Łukasz;Gdańsk;Świątek', ''],
  ['windows-1251', 'Иванов;Москва', ''],
  ['cp949', '곽민,총괄', '명단을 보냅니다'],
  ['shift_jis', '佐藤,東京', '名簿を送ります'],
  ['gb18030', '张伟,北京', '请查收名单'],
])('a short CSV in %s with no label is read', async (charset, row, words) => {
  const csv = `name,town\n${row}`;
  expect((await read(iconv.encode(csv, charset), { words })).text).toBe(csv);
});

const streamsOf = (bytes) =>
  Object.fromEntries(
    CFB.read(bytes, { type: 'buffer' }).FileIndex.flatMap(({ type, name, content }) =>
      type === 2 ? [[name, Buffer.from(content ?? [])]] : [],
    ),
  );
/** The file with one of its parts changed, since damage to the whole would seldom get past its container. */
const within = (parts, pack, name) => (damage) => pack({ ...parts, [name]: damage(Buffer.from(parts[name])) });
const inCompound = (file, name) => within(streamsOf(saved(file)), compoundFile, name);
const inArchive = (file, name) => within(unzipSync(saved(file)), zip, name);
const whole = (bytes) => (damage) => damage(Buffer.from(bytes));
const edits = fc.array(fc.tuple(fc.nat(), fc.uint8Array({ minLength: 1, maxLength: 4 })), {
  minLength: 1,
  maxLength: 30,
  size: 'max',
});

test.each([
  ['the text of a .doc', inCompound('letter.doc', 'WordDocument')],
  ['the tables of a .doc', inCompound('letter.doc', '1Table')],
  [
    '.ppt',
    within(
      { ...streamsOf(saved('slides.ppt.gz')), '\x05SummaryInformation': Buffer.alloc(1) },
      compoundFile,
      'PowerPoint Document',
    ),
  ],
  ['.xls', inCompound('costs.xls', 'Workbook')],
  ['.docx', inArchive('letter.docx', 'word/document.xml')],
  ['.xlsx', inArchive('costs.xlsx', 'xl/worksheets/sheet1.xml')],
  ['.pptx', inArchive('slides.pptx', 'ppt/slides/slide2.xml')],
  ['.odt', inArchive('letter.odt', 'content.xml')],
  ['RTF', whole(saved('letter.rtf'))],
  ['winmail.dat', whole(winmail(WRAPPED_HTML, { 'a.txt': 'Inside' }))],
  ['.p7m', whole(signed('Total: 900'))],
  ['zip', whole(zip({ 'a.txt': 'Text', 'b/c.txt': 'More' }))],
  ['vCard', whole(CARD)],
])('damage to %s ends in bounded, visible text or in a reason', async (_, damaged) => {
  const holds = async (changes) => {
    const bytes = damaged((original) => {
      for (const [at, insert] of changes) Buffer.from(insert).copy(original, at % original.length);
      return original;
    });
    const { text, outline } = await read(bytes).catch((error) => {
      expect(error).toBeInstanceOf(UserError);
      return { text: '', outline: { notes: [error.message] } };
    });
    expect(text).not.toMatch(/(?![\t\n])\p{Cc}/u);
    expect(text.length).toBeLessThan(1e6);
    expect(outline.hasText || outline.notes.length > 0 || outline.files.length > 0).toBe(true);
  };
  await fc.assert(fc.asyncProperty(edits, holds), { ...SEEDED, numRuns: 30 });
});

test('any uuencoded file comes out whole, and leaves the text around it', () => {
  const holds = (content) => {
    const { rest, files } = splitUuencoded(Buffer.from(`Hello\n${uuencoded('a.bin', content)}\nBye`));
    expect([rest.toString(), files]).toEqual([
      'Hello\n[Attached: a.bin]\nBye',
      [{ name: 'a.bin', bytes: Buffer.from(content) }],
    ]);
  };
  fc.assert(fc.property(fc.uint8Array({ minLength: 1, maxLength: 200, size: 'max' }), holds), SEEDED);
});

test("wherever a page's words stand, each is read exactly once", () => {
  const places = fc.array(fc.tuple(fc.nat(12), fc.nat(30), fc.integer({ min: 1, max: 7 }), fc.boolean()), {
    maxLength: 80,
    size: 'max',
  });
  const holds = (all) => {
    const pieces = all.map(([x, y, count, isNumber], order) => ({
      text: Array.from({ length: count }, (_, n) => `${isNumber ? '' : 'word'}<${order}.${n}>`).join(' '),
      left: x * 45,
      right: x * 45 + count * 25,
      baseline: y * 7,
      size: 10,
      angle: 0,
      order,
    }));
    const wordsIn = (text) => text.match(/<[\d.]+>/g)?.sort();
    expect(wordsIn(inReadingOrder(pieces))).toEqual(wordsIn(pieces.map(({ text }) => text).join()));
  };
  fc.assert(fc.property(places, holds), SEEDED);
});
