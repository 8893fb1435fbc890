// How long heavy mail keeps the server from answering anything else.
import { at, enclosed, file, html, multipart, part, plain } from '../../test/support/messages.mjs';

const repeated = (bytes, line) => {
  const lines = [];
  for (let n = 0, length = 0; length < bytes; length += lines.at(-1).length) lines.push(line(n++));
  return lines.join('');
};
const csv = (bytes) => repeated(bytes, (n) => `${n},Müller & Söhne,2026-03-01,${(n * 7) % 9_999}.50,paid\n`);
const page = (bytes) =>
  html(
    `<style>${repeated(bytes / 20, (n) => `td.c${n} b { color: #333 }\n`)}</style><table>${repeated(bytes, (n) => `<tr><td class="c${n % 50}"><a href="https://shop.example/${n}">Item <b>${n}</b></a></td><td>${n}.00</td></tr>\n`)}</table>`,
  );
const quotedPrintable = (text) =>
  part(
    [
      'Content-Type: text/csv; charset=utf-8',
      'Content-Transfer-Encoding: quoted-printable',
      'Content-Disposition: attachment',
    ],
    text.replaceAll('ü', '=C3=BC').replaceAll('ö', '=C3=B6'),
  );
const withFile = (attached) => multipart('mixed', plain('Attached.'), attached);
const wrapped = () =>
  at(0, { body: withFile(file('a.csv', csv(8e6))) })
    .raw.toString('base64')
    .replace(/.{76}/g, '$&\n');

/** Each mailbox holds the messages for the calls that are made on it. */
const CASES = [
  ['2 MB of HTML', () => [page(2e6)], ['get_message', 'get_thread', 'list_messages']],
  ['100 newsletters of 60 kB', () => Array.from({ length: 100 }, () => page(60e3)), ['get_message', 'list_messages']],
  ['4 MB of plain text', () => [plain(csv(4e6))], ['get_message', 'get_thread']],
  ['30 MB CSV', () => [withFile(file('a.csv', csv(30e6), 'text/csv'))], ['get_attachment']],
  ['30 MB CSV, quoted-printable', () => [withFile(quotedPrintable(csv(30e6)))], ['get_attachment']],
  ['15 MB parsed here', () => [withFile(enclosed(wrapped(), 'Content-Transfer-Encoding: base64'))], ['get_message']],
];
const ARGUMENTS = {
  get_message: { id: 1 },
  get_thread: { id: 1 },
  get_attachment: { id: 1, index: 1 },
  list_messages: { limit: 100, preview_chars: 2_000 },
};

export function writeHeavyAccount(dovecot) {
  const user = dovecot.newUser();
  dovecot.writeMaildir(user, 'INBOX', 0);
  for (const [n, [, make]] of CASES.entries()) {
    const bodies = make();
    dovecot.writeMaildir(user, `Heavy ${n}`, bodies.length, (uid) => at(uid, { body: bodies[uid - 1] }));
  }
  return user;
}

/** The longest wait for a ping while `action` runs, and the time that it takes. */
async function longestStall(client, action) {
  let [isDone, longest] = [false, 0];
  const started = performance.now();
  const done = action().finally(() => {
    isDone = true;
  });
  while (!isDone) {
    const sent = performance.now();
    await client.sdk.ping();
    longest = Math.max(longest, performance.now() - sent);
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
  await done;
  return [longest, performance.now() - started].map((ms) => `${Math.round(ms).toLocaleString('en')} ms`);
}

export async function stallRows(client) {
  const rows = [];
  // The first call of a tool loads its code.
  for (const tool of Object.keys(ARGUMENTS)) await client.raw(tool, ARGUMENTS[tool]);
  for (const [n, [name, , tools]] of CASES.entries()) {
    for (const tool of tools) {
      const call = () => client.call(tool, { mailbox: `Heavy ${n}`, ...ARGUMENTS[tool] });
      rows.push([name, `\`${tool}\``, ...(await longestStall(client, call))]);
    }
  }
  return rows;
}
