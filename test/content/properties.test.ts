import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeHtml } from '../../src/content/body.ts';
import { describeCalendar } from '../../src/content/calendar/describe.ts';
import { htmlToText } from '../../src/content/html/render.ts';
import { newTexts } from '../../src/content/quotes/new-text.ts';
import { decodeText } from '../../src/content/text/charset.ts';
import { parseDate } from '../../src/content/text/dates.ts';
import { safeName } from '../../src/mail/attachments/save-attachment.ts';
import { jsonBytes, textWithin } from '../../src/mail/results/paging.ts';
import { invitation } from '../support/documents.mjs';
import { enclosed, file, html, mail, multipart, part, plain } from '../support/messages.mjs';
import { read } from '../support/reading.mjs';

fc.configureGlobal({ seed: 20_260_302, numRuns: 300 });
const anyText = fc.string({ unit: 'binary' });
const soup = (...pieces) =>
  fc
    .array(fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...pieces) }, anyText), { maxLength: 60, size: 'max' })
    .map((all) => all.join(''));
const UNSEEN = /(?![\t\n])\p{Cc}|[\u202a-\u202e]/u;

const HTML_PIECES = [
  '<a href="http://a.example/',
  '">',
  '</a>',
  '<table border=1>',
  '<tr>',
  '<td>',
  '<th>',
  '</table>',
  '<li>',
  '<ol>',
  '<pre>',
  '<blockquote>',
  '<h1>',
  '<s>',
  '<style>',
  '</style>',
  '.a{',
  'display:none',
  '}',
  '@media x{',
  '<p class=a style="',
  'font-size:',
  '<img alt="',
  '<!--',
  '&#',
  '\\',
  '/*',
  '\n',
  ' ',
];
const HEADER_PIECES = [
  '=?utf-8?q?',
  '=?x?b?',
  '?=',
  '=?',
  '<',
  '>',
  '"',
  '(',
  ',',
  ':',
  ';',
  '@',
  ' ',
  "filename*0*=utf-8''",
  '%',
  'boundary=',
  '2 Mar 2026 ',
  '10:00 ',
  '+0100',
];

function readEverything(raw) {
  const body = read(raw);
  const { text, preview, headers } = body;
  parseDate(headers.raw('date'));
  headers.messageIds('references');
  return [
    text,
    preview,
    ...newTexts([body, body].map((one) => ({ ...one, author: headers.addresses('from')[0] }))),
    ...headers.names().map((name) => headers.allText(name)),
  ].join('\n');
}

test('no damage to a message makes reading throw, or lets control characters through', () => {
  const sample = mail({
    subject: '=?utf-8?b?R3LDvMOfZQ==?=',
    body: multipart(
      'mixed',
      multipart(
        'alternative',
        plain('a'),
        html('<p>b</p>'),
        part(['Content-Type: text/calendar'], invitation('DTSTART:20260302T100000Z')),
      ),
      enclosed(mail()),
      file('a.p7m', 'x', 'application/pkcs7-mime'),
    ),
  });
  const edits = fc.array(fc.tuple(fc.nat(sample.length), fc.nat(30), fc.uint8Array()), { maxLength: 8 });
  fc.assert(
    fc.property(edits, (changes) => {
      const raw = changes.reduce(
        (bytes, [at, length, insert]) => Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(at + length)]),
        sample,
      );
      expect(readEverything(raw)).not.toMatch(UNSEEN);
    }),
  );
});

test('no header, HTML, calendar or charset makes reading throw', () => {
  fc.assert(
    fc.property(
      soup(...HEADER_PIECES),
      (value) =>
        void expect(
          readEverything(mail({ from: value, subject: value, date: value, 'content-type': value })),
        ).not.toMatch(UNSEEN),
    ),
  );
  fc.assert(
    fc.property(soup(...HTML_PIECES), (markup) => void expect(htmlToText(markup, 'auto').text).not.toMatch(UNSEEN)),
  );
  fc.assert(
    fc.property(
      soup('DTSTART', 'DTEND', ';TZID=', ';VALUE=DATE', ':', '20260302', 'T1000', '\r\n'),
      (line) => typeof (describeCalendar(invitation(line), true) ?? '') === 'string',
    ),
  );
  const labels = fc.oneof(
    anyText,
    fc.constantFrom('utf-7', 'utf-16', 'utf-32be', 'iso-2022-kr', 'hz-gb-2312', '__proto__', 'constructor', 'base64'),
  );
  fc.assert(
    fc.property(
      fc.uint8Array({ maxLength: 200 }),
      labels,
      (bytes, label) => typeof decodeText(Buffer.from(bytes), label) === 'string',
    ),
  );
});

// Work that grew with the square of these inputs would outlast the test's time-out many times over.
test.each([
  ...HTML_PIECES,
  '<div>',
  '<b>x',
  '<td>x',
  '<td><b>x',
  '<p><span>x',
  '<tr><td rowspan=9999>x<td colspan=99>x',
  '<meta ',
  '\u200c',
  'a\ufe0f',
  '-----BEGIN PGP MESSAGE-----\n',
  '> \n',
  'From: a\n',
  '-',
  '[',
  '[a]\n\n',
  '\xe9',
])('a body of nothing but %j is read', (piece) => {
  const flood = piece.repeat(300_000 / piece.length);
  for (const markup of [flood, `<style>${flood}</style><p class=a style="${flood}">`])
    expect(htmlToText(decodeHtml(Buffer.from(markup)), 'auto').text.length).toBeLessThan(flood.length * 10);
  expect(readEverything(mail({ body: plain(flood) })).length).toBeLessThan(flood.length * 30);
});

test.each([...HEADER_PIECES, 'a', '[', 'a@b,', 're:'])('a header of nothing but %j is read', (piece) => {
  const flood = `x${piece.repeat(90_000 / piece.length)}x`;
  expect(
    readEverything(mail({ from: flood, subject: flood, date: flood, references: flood, 'content-type': flood })).length,
  ).toBeLessThan(flood.length * 30);
});

test('absurd nesting and part counts are read without loss of the first text', () => {
  const nested = Array.from({ length: 300 }).reduce(
    (inner) => multipart('mixed', plain('Level'), enclosed(inner)),
    plain('Core'),
  );
  expect(read(mail({ body: nested })).text).toMatch(/^Level/);
  expect(
    read(mail({ body: multipart('mixed', ...Array(20_000).fill(plain('Part'))) })).text.match(/Part/g).length,
  ).toBe(20_000);
});

test('pages fit their room, split no character, and join to the whole', () => {
  fc.assert(
    fc.property(soup('😀', '"', '\n', 'word ', '日本', '\\'), fc.integer({ min: 20, max: 200 }), (whole, room) => {
      const pages = [];
      for (let offset = 0; offset < whole.length; offset += pages.at(-1).length) {
        pages.push(textWithin(whole, offset, room));
        expect([pages.at(-1) !== '', jsonBytes(pages.at(-1)) <= room, pages.at(-1).isWellFormed()]).toEqual([
          true,
          true,
          true,
        ]);
      }
      expect(pages.join('')).toBe(whole);
    }),
  );
});

test('any file name becomes one plain name', () => {
  fc.assert(
    fc.property(soup('../', '\\', '.', ' ', '-', 'CON', '\0', '\u202e', '日本語'.repeat(40), '.pdf', ':'), (given) => {
      const { stem, extension } = safeName(given);
      expect(stem + extension).toMatch(/^(?![.\s-])[^/\\:\p{Cc}\p{Cf}]+(?<![.\s])$/u);
      expect(Buffer.byteLength(stem + extension)).toBeLessThan(240);
    }),
  );
});
