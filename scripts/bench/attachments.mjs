// How long large attachments take, from the download to the result.

import { gzipSync } from 'node:zlib';
import { at, file, multipart, plain } from '../../test/support/messages.mjs';
import { pdf, placed, scanned } from '../../test/support/pdf.mjs';
import { claiming, heldUpright, picture } from '../../test/support/pictures.mjs';

const RUNS = 5;
const grain = (x, y) => (Math.imul(x * 7_919 + y * 104_729, x ^ y) >>> 28) * 1.5;
const scenery = (x, y) => [x / 20 + grain(x, y), y / 15 + grain(y, x), 120 + 80 * Math.sin((x + y) / 90)];
const print = (x, y) => Array(3).fill(y % 50 < 24 && (x * 31 + (y >> 2) * 17) % 23 < 6 ? 20 : 245);
const LINE = 'the tenant shall keep the garden in good order and shall';
const column = (x) => Array.from({ length: 55 }, (_, n) => [x, 60 + n * 12, LINE]);

const CASES = [
  ['A JPEG of 12 megapixels, on its side', () => heldUpright(picture('JPEG', 4_000, 3_000, scenery)), 'image/jpeg'],
  ['A page scanned at 300 dpi', () => pdf([scanned(picture('JPEG', 2_550, 3_300, print), 2_550, 3_300)]), 'Scanned'],
  [
    'A PDF of 100 pages in two columns',
    () => pdf(Array(100).fill(placed(...column(40), ...column(320)))),
    '"pages":100',
  ],
  [
    'Refusing a gzip file of 1 GB unpacked',
    () => Buffer.concat(Array(1_000).fill(gzipSync(Buffer.alloc(1e6)))),
    'bomb',
  ],
  ['Refusing a picture of 30,000 pixels a side', () => claiming(30_000, 30_000), 'over the limit'],
];

/** `start` gives a client for the account. */
export async function attachmentRows(dovecot, start) {
  const [user, files] = [dovecot.newUser(), CASES.map(([, make]) => make())];
  const body = multipart('mixed', plain('Attached.'), ...files.map((bytes) => file('file', bytes)));
  // A file is read once, so each run has a message of its own.
  dovecot.writeMaildir(user, 'INBOX', RUNS, (uid) => at(uid, { body }));
  dovecot.handOver();
  const [client, rows] = [await start(user), []];
  for (const [n, [name, , proof]] of CASES.entries()) {
    const times = [];
    for (let id = 1; id <= RUNS; id++) {
      const started = performance.now();
      const { text } = await client.raw('get_attachment', { id, index: n + 1 });
      times.push(Math.round(performance.now() - started));
      if (!text.includes(proof)) throw new Error(`An answer lacks "${proof}": ${text.slice(0, 200)}`);
    }
    rows.push([
      name,
      `${(files[n].length / 1e6).toFixed(1)} MB`,
      `${times.sort((a, b) => a - b)[RUNS >> 1].toLocaleString('en')} ms`,
    ]);
  }
  return rows;
}
