import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { decodeTransfer } from '../../src/content/mime/transfer-encoding.ts';
import { decodeText } from '../../src/content/text/charset.ts';
import { formatDate, parseDate } from '../../src/content/text/dates.ts';
import { file, html, mail, multipart, part, plain } from '../support/messages.mjs';
import { read } from '../support/reading.mjs';

const TEXTS = {
  'windows-1252': 'Le café coûte 3 € – c’est très cher pour un petit déjeuner à côté de l’hôtel.',
  'windows-1250':
    'Příliš žluťoučký kůň se nechtěl přiblížit k řece, protože se mu zdála příliš studená a že je hluboká.',
  'windows-1251': 'Добрый день! Высылаю вам счёт за ремонт крыши, просим оплатить его до конца недели.',
  'koi8-r': 'Добрый день! Высылаю вам счёт за ремонт крыши, просим оплатить его до конца недели.',
  'iso-8859-7': 'Καλημέρα σας, σας στέλνω τον λογαριασμό για την επισκευή της στέγης και σας ευχαριστώ.',
  shift_jis: 'こんにちは。屋根の修理の請求書をお送りしますので、ご確認をお願いいたします。',
  'euc-jp': 'こんにちは。屋根の修理の請求書をお送りしますので、ご確認をお願いいたします。',
  gbk: '您好，这是我们为您修理屋顶的账单，请在这个星期之内付款，谢谢您的合作。',
  big5: '您好，這是我們為您修理屋頂的帳單，請在這個星期之內付款，謝謝您的合作。',
  'euc-kr': '안녕하세요. 지붕 수리에 대한 청구서를 보내 드리니 이번 주 안에 확인해 주시기 바랍니다.',
};

describe('charsets', () => {
  test.each(Object.entries(TEXTS))('%s is read with its label, with none, and with a wrong one', (charset, text) => {
    for (const label of [charset, undefined, 'us-ascii', 'utf-8', 'x-unknown'])
      expect(decodeText(iconv.encode(text, charset), label), label).toBe(text);
    expect(decodeText(Buffer.from(text), charset)).toBe(text);
  });

  test.each([
    ['iso-8859-1', iconv.encode(TEXTS['koi8-r'], 'koi8-r'), TEXTS['koi8-r']],
    ['koi8-r', iconv.encode(TEXTS['koi8-r'], 'windows-1251'), TEXTS['koi8-r']],
    ['iso-8859-1', iconv.encode(TEXTS.gbk, 'gbk'), TEXTS.gbk],
    ['iso-8859-1', iconv.encode('“Größe” 5 €', 'windows-1252'), '“Größe” 5 €'],
    [undefined, iconv.encode('Grüße', 'latin1'), 'Grüße'],
    ['gb2312', iconv.encode('朱镕基', 'gbk'), '朱镕基'],
    ['ks_c_5601-1987', iconv.encode('똠방각하', 'cp949'), '똠방각하'],
    ['ISO-2022-JP', Buffer.from('\x1b$B20:,\x1b(B ok'), '屋根 ok'],
    [undefined, Buffer.from('\x1b$B20:,\x1b(B'), '屋根'],
    ['iso-2022-kr', Buffer.from('\x1b$)C\x0e>H3g\x0f!'), '안녕!'],
    ['unicode-1-1-utf-7', Buffer.from('Gr+APwA3w-e'), 'Grüße'],
    ['hz-gb-2312', Buffer.from('a ~{Dc:C~} b'), 'a 你好 b'],
    ['utf-8', iconv.encode('Grüße', 'utf-16', { addBOM: true }), 'Grüße'],
    [undefined, iconv.encode('Plain words', 'utf-16be'), 'Plain words'],
    ['utf-16', Buffer.from('Only labelled so'), 'Only labelled so'],
    ['utf-8', Buffer.concat([Buffer.from('Schöne Grüße, süß '), Buffer.from([0xff])]), 'Schöne Grüße, süß \ufffd'],
  ])('labelled %s (%#)', (label, bytes, text) => {
    expect(decodeText(bytes, label)).toBe(text);
  });

  test.each([
    ['windows-1251', 'Привет, мир'],
    ['koi8-r', 'Счёт на оплату'],
    ['shift_jis', '名前,住所\n山田太郎,東京都'],
    ['shift_jis', 'テスト'],
    ['gbk', '测试邮件'],
    ['big5', '會議通知：明天下午三點'],
    ['euc-kr', '안녕하세요'],
    ['windows-1253', 'Καλημέρα κόσμε'],
    ['windows-874', 'สวัสดีครับ ทดสอบข้อความ'],
    ['iso-8859-2', 'Zażółć gęślą jaźń, proszę się nie martwić o przesyłkę'],
    ['windows-1252', 'Blåbærsyltetøy på brød, ½ £5'],
  ])('a few unlabelled words in %s are read', (charset, text) => {
    expect(decodeText(iconv.encode(text, charset))).toBe(text);
  });

  test("HTML's own charset counts where the header gives none", () => {
    expect(
      read(
        mail({
          body: part(['Content-Type: text/html'], iconv.encode('<meta charset="iso-8859-2">Łódź', 'iso-8859-2')),
        }),
      ).text,
    ).toBe('Łódź');
  });
});

describe('headers', () => {
  test.each([
    ['=?utf-8?B?R3LD?= =?utf-8?B?vMOfZQ==?=', 'Grüße'],
    ['=?utf-8?Q?Gr=C3?=\n =?UTF-8?Q?=BC=C3=9Fe_dir?=', 'Grüße dir'],
    ['=?utf-8?B?R3LDv?= =?utf-8?B?MOfZQ==?=', 'Grüße'],
    ['=?iso-8859-1*de?q?f=FCr?= =?utf-8?q?_J=C3=B6?= and\n\tmore', 'für Jö and more'],
    ['=?iso-2022-jp?B?GyRCMjAbKEI=?= =?iso-2022-jp?B?GyRCOiwbKEI=?=', '屋根'],
    ['=?nonsense?q?Gr=FC=DFe?=', 'Grüße'],
    [Buffer.from('Voilà'), 'Voilà'],
    [Buffer.from('Grüße', 'latin1'), 'Grüße'],
    ['=?utf-8?q?Pay=E2=80=AE_now=0D=0Aplease=1B?=', 'Pay now please'],
  ])('subject %s', (subject, text) => {
    expect(read(mail({ subject })).headers.text('subject')).toBe(text);
  });

  test("raw 8-bit text is read in the body's charset", () => {
    const raw = mail({
      subject: iconv.encode('Счёт', 'koi8-r'),
      body: part(['Content-Type: text/plain; charset=koi8-r'], 'x'),
    });
    expect(read(raw).headers.text('subject')).toBe('Счёт');
  });

  test.each([
    ['"Roofer, Rita" <rita@example.org>', 'Roofer, Rita <rita@example.org>'],
    [
      '=?utf-8?q?Roofer=2C_Rita?= <rita@example.org>, bob@example.org',
      '"Roofer, Rita" <rita@example.org>, bob@example.org',
    ],
    ['=?utf-8?q?Bank_=3Cboss@bank.example=3E?= <thief@example.org>', '"Bank <boss@bank.example>" <thief@example.org>'],
    ['=?utf-8?q?Rita_=3Crita@example.org=3E?=', 'Rita <rita@example.org>'],
    ['rita@example.org (Rita)', 'Rita <rita@example.org>'],
    ['rita@xn--pple-43d.com', 'rita@xn--pple-43d.com'],
    ['MAILER-DAEMON', 'MAILER-DAEMON'],
    ['undisclosed-recipients:;', 'undisclosed-recipients:;'],
  ])('address %s', (from, text) => {
    expect(read(mail({ from })).headers.text('from')).toBe(text);
  });

  test.each([
    ["filename*=utf-8''Gr%C3%BC%C3%9Fe.txt", 'Grüße.txt'],
    ["filename*1*=%BC%C3%9Fe.txt; filename*0*=utf-8'de'Gr%C3", 'Grüße.txt'],
    ["filename=fallback.txt; filename*=iso-8859-1''f%FCr.txt", 'für.txt'],
    ['filename*0="=?utf-8?q?Gr=C3=BC"; filename*1="=C3=9Fe.txt?="', 'Grüße.txt'],
    ['filename=My tax return.pdf; size=3', 'My tax return.pdf'],
    ['filename="a;b \\"c\\".txt"', 'a;b "c".txt'],
  ])('file name %s', (parameter, name) => {
    const raw = mail({
      body: multipart('mixed', plain('x'), part([`Content-Disposition: attachment; ${parameter}`], 'x')),
    });
    expect(read(raw).attachments[0].part.filename).toBe(name);
  });
});

test.each([
  ['Mon, 2 Mar 2026 10:00:00 -0500 (EST)', '2026-03-02T16:00:00+01:00'],
  ['2 Jul 26 10:00 CEST', '2026-07-02T10:00:00+02:00'],
  ['Mon Mar  2 10:00:00 GMT 2026', '2026-03-02T11:00:00+01:00'],
  ['2026-03-02T10:00:00+05:30', '2026-03-02T05:30:00+01:00'],
  ['March 2, 2026 1:05 PM +0100', '2026-03-02T13:05:00+01:00'],
  ['30 Feb 2026 10:00:00 +0000', undefined],
  ['2 Mar 2026 10:00:00', undefined],
  ['2 Mar 2026 25:00:00 +0000', undefined],
  ['yesterday', undefined],
  ['mié, 15 abr 2009 12:20:41 +0200', '2009-04-15T12:20:41+02:00'],
  ['Di, 3. Mär 2026 10:00 +0100', '2026-03-03T10:00:00+01:00'],
  ['mardi 7 juil. 2026 10:00 +0200', '2026-07-07T10:00:00+02:00'],
  ['Вт, 3 марта 2026 12:00 +0300', '2026-03-03T10:00:00+01:00'],
])('date %s', (header, iso) => {
  const date = parseDate(header);
  expect(date && formatDate(date)).toBe(iso);
});

test.each([
  ['base64', 'SGk=\r\nIHRoZXJl\r\nIQ==\r\nIQ==\r\nIQ==\r\n', 'Hi there!!!'],
  ['base64', 'SGkh\r\n-- \r\nList footer', 'Hi!'],
  ['quoted-printable', 'a=\r\nb =3D c = d', 'ab = c = d'],
  ['x-uuencode', 'begin 644 a.txt\r\n%4F]O9G,`\r\n`\r\nend\r\n', 'Roofs'],
])('%s %j', (encoding, sent, text) => {
  expect(decodeTransfer(Buffer.from(sent), encoding).toString()).toBe(text);
});

const ARMOUR = `-----BEGIN PGP MESSAGE-----\n\n${'hQEMA0Wx'.repeat(8)}\n-----END PGP MESSAGE-----`;

test.each([
  ['in HTML', html(`<div>${ARMOUR}</div>`)],
  [
    'that a server has made a mixed message of',
    multipart('mixed', plain(''), file('a', 'Version: 1', 'application/pgp-encrypted'), file('msg.asc', ARMOUR)),
  ],
])('PGP %s is named as encrypted', (_, body) => {
  expect(read(mail({ body })).text).toMatch(/^\[This message is encrypted[^\]]*\]$/);
});

test('a line of spaces before the headers is passed over', () => {
  const { headers, text } = read(Buffer.concat([Buffer.from('   \r\n'), mail({ subject: 'Boiler', body: 'Friday' })]));
  expect([headers.text('subject'), text]).toEqual(['Boiler', 'Friday']);
});
