import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { packTar } from 'modern-tar';
import { describe, expect, test } from 'vitest';
import { PNG, signed, uuencoded, zip } from '../support/documents.mjs';
import { startDovecot } from '../support/dovecot.mjs';
import { reach, serve, storedAccount, withAttached } from '../support/fixture.mjs';
import { at, file, html, mail, multipart, part, plain } from '../support/messages.mjs';
import { msg, winmail } from '../support/outlook.mjs';
import { temporaryFolder } from '../support/system.mjs';

const dovecot = await startDovecot();
const namesOf = ({ files }) => files.map(({ name }) => name);

function withRawName(name) {
  const placeholder = '#'.repeat(name.length);
  return Buffer.from(
    zip({ [placeholder]: 'Text' })
      .toString('latin1')
      .replaceAll(placeholder, name.toString('latin1')),
    'latin1',
  );
}

describe('a container', async () => {
  const downloads = temporaryFolder();
  const locked = zip({ 'a.txt': 'Text' });
  locked[locked.lastIndexOf('PK\x01\x02') + 8] |= 1;
  const pass = {
    description: 'Flight',
    boardingPass: { primaryFields: [{ key: 'gate', label: 'GATE', value: 'B12' }] },
  };
  const { client, address, read, raw, error } = await withAttached(
    dovecot,
    {
      'a.zip': zip({ '../../up.txt': 'Out', 'b/inner.zip': zip({ 'deep.txt': 'Deep' }), '__MACOSX/._up.txt': '' }),
      'russian.zip': withRawName(iconv.encode('Счёт на оплату.txt', 'cp866')),
      'japanese.zip': withRawName(iconv.encode('請求書のコピー.txt', 'shift_jis')),
      'locked.zip': locked,
      'many.zip': zip(Object.fromEntries(Array.from({ length: 1_500 }, (_, n) => [`photos/number-${n}.txt`, '']))),
      'deep.zip': Array.from({ length: 7 }).reduce((inner) => zip({ 'a.zip': inner }), PNG),
      'report.xml.gz': gzipSync('<Report/>'),
      'a.tgz': gzipSync(await packTar([{ header: { name: 'd/a.txt', size: 4 }, body: 'Text' }])),
      'a.pkpass': zip({ 'pass.json': JSON.stringify(pass), 'en.lproj/pass.strings': '"GATE" = "Gate";' }),
      'a.pages': zip({ 'Index/Document.iwa': 'x', 'preview.jpg': PNG }),
      'a.msg': msg('Grüße', 'Old news', { 'a.txt': 'Inside' }),
      'bill.txt.p7m': signed('Total: 900'),
    },
    { variables: { EMAIL_MCP_DOWNLOAD_DIR: downloads } },
  );

  test('lists its files, and reads or saves one by a name that never becomes a path', async () => {
    expect(namesOf(await read('a.zip'))).toEqual(['../../up.txt', 'b/inner.zip']);
    expect(await read('a.zip', { file: 'b/inner.zip/deep.txt' })).toMatchObject({ text: 'Deep', size_bytes: 4 });
    const { path } = await client.call('save_attachment', address('a.zip', { file: '../../up.txt' }));
    expect([path, readFileSync(path, 'utf8')]).toEqual([join(downloads, 'up.txt'), 'Out']);
    expect(await error('a.zip', { file: 'none.txt' })).toMatch(/no file "none.txt".*"b\/inner.zip"/);
  });

  test.each([
    ['russian.zip', ['Счёт на оплату.txt'], undefined],
    ['japanese.zip', ['請求書のコピー.txt'], undefined],
    ['a.tgz', ['d/a.txt'], undefined],
    ['report.xml.gz', ['report.xml'], '<Report/>'],
    ['a.pkpass', ['pass.json'], 'Flight\nGate: B12'],
    ['a.msg', ['a.txt'], 'Subject: Grüße\n\nOld news'],
    ['bill.txt.p7m', ['bill.txt'], 'Total: 900'],
  ])('%s gives its names and its own text', async (name, names, text) => {
    const result = await read(name);
    expect([namesOf(result), result.text]).toEqual([names, text]);
  });

  test('pages a long list, and says what it cannot open', async () => {
    expect(new Set((await client.pages('get_attachment', address('many.zip'))).flatMap(namesOf)).size).toBe(1_500);
    expect((await read('locked.zip')).note).toContain('protected by a password');
    expect(await error('deep.zip', { file: Array(7).fill('a.zip').join('/') })).toContain('only 5 deep');
    const { text, content } = await raw('a.pages');
    expect([JSON.parse(text).note, content[1].type]).toEqual([expect.stringContaining('Only a preview'), 'image']);
  });
});

test('winmail.dat keeps its index, and its body and files show in the message', async () => {
  const packed = winmail(String.raw`{\rtf1\ansi\ansicpg1252 Gr\'fc\'dfe from Outlook}`, { 'Größe.txt': 'Inside' });
  const { client } = await serve(dovecot, {
    INBOX: [mail({ body: multipart('mixed', plain(''), file('winmail.dat', packed, 'application/ms-tnef')) })],
  });
  const body = 'Grüße from Outlook';
  expect(await client.call('get_message', { id: 1 })).toMatchObject({
    body,
    attachments: [{ index: 1, filename: 'winmail.dat', files: ['Größe.txt'] }],
  });
  expect((await client.call('get_thread', { id: 1 })).messages[0].body).toBe(body);
  expect((await client.call('get_attachment', { id: 1, index: 1 })).text).toBe(body);
  expect((await client.call('get_attachment', { id: 1, index: 1, file: 'Größe.txt' })).text).toBe('Inside');
});

test('uuencoded files and parts with an unknown disposition come after the other attachments', async () => {
  const odd = part(['Content-Type: text/plain', 'Content-Disposition: enclosure'], 'Odd one');
  const text = plain(`See below.\n${uuencoded('log.txt', 'A line of the log. '.repeat(9))}\nBye`);
  const { client } = await serve(dovecot, {
    INBOX: [mail({ body: multipart('mixed', text, odd, file('a.txt', 'Usual')) })],
  });
  const { body, attachments } = await client.call('get_message', { id: 1 });
  expect(body).toBe('See below.\n[Attached: log.txt]\nBye');
  const texts = attachments.map(async ({ index }) => (await client.call('get_attachment', { id: 1, index })).text);
  expect(await Promise.all(texts)).toEqual(['Usual', 'Odd one', 'A line of the log. '.repeat(9)]);
});

test('a pasted picture is counted and its place marked, and a logo or a pixel is not', async () => {
  const drawing = (tag) =>
    mail({
      body: multipart(
        'related',
        html(`<p>Look:</p>${tag}<p>Odd, no?</p>`),
        file('', PNG, 'image/png', 'Content-ID: <a>'),
      ),
    });
  const tags = ['width=900 height=500', 'width=120 height=40', 'width=1 height=1'].map(
    (size) => `<img src="cid:a" ${size}>`,
  );
  const { client } = await serve(dovecot, { INBOX: tags.map(drawing) });
  expect((await client.call('list_messages')).messages.map(({ attachments }) => attachments)).toEqual([
    undefined,
    undefined,
    1,
  ]);
  expect((await client.call('search_messages', { has_attachment: true })).messages.map(({ uid }) => uid)).toEqual([1]);
  expect((await client.call('get_message', { id: 1 })).body).toBe('Look:\n\n[Picture: attachment 1]\n\nOdd, no?');
  expect((await client.call('get_message', { id: 2 })).body).toBe('Look:\n\nOdd, no?');
});

test('a picture that is written into the HTML is an attachment', async () => {
  const body = html(`Look: <img width=900 height=500 src="data:image/png;base64,${PNG.toString('base64')}">`);
  const { client } = await serve(dovecot, { INBOX: [mail({ body })] });
  expect(await client.call('get_message', { id: 1 })).toMatchObject({
    body: 'Look: [Picture: pasted-1.png]',
    attachments: [{ index: 1, filename: 'pasted-1.png' }],
  });
  expect((await client.call('get_attachment', { id: 1, index: 1, format: 'base64' })).data_base64).toBe(
    PNG.toString('base64'),
  );
});

test('a part that was sent unencoded comes byte for byte, or with a warning where the server cannot give that', async () => {
  const [bytes, withLineFeed] = [Buffer.from([1, 0, 200, 13, 0, 2]), Buffer.from([1, 10, 0, 2])];
  const sent = (content) =>
    part(['Content-Type: application/octet-stream', 'Content-Transfer-Encoding: binary'], content);
  const body = multipart('mixed', plain('Attached.'), sent(bytes), sent(withLineFeed));
  const account = storedAccount(dovecot, { INBOX: [at(0, { body })] });
  const read = ({ client }, index) => client.call('get_attachment', { id: 1, index, format: 'base64' });
  const [sound, without] = [
    await reach(account),
    await reach(account, { script: () => ({ edit: (answer) => answer.replace(' BINARY ', ' ') }) }),
  ];
  const { data_base64, note } = await read(sound, 1);
  expect([data_base64, note]).toEqual([bytes.toString('base64'), undefined]);
  for (const doubtful of [await read(sound, 2), await read(without, 1)]) expect(doubtful.note).toContain('may differ');
});
