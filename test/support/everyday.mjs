// An account too large to be read through unasked, with the answers that it has on any server.
import { expect } from 'vitest';
import { at, part } from './messages.mjs';
import { subjects } from './product.mjs';

const day = (n) => Date.UTC(2026, 0, n);
const NORA = 'Nora Field <nora@waterworks.example>';
const encoded = part(
  ['Content-Type: text/plain; charset=utf-8', 'Content-Transfer-Encoding: quoted-printable'],
  'Wir treffen uns im Caf=C3=A9 morgen.',
);

export const filler = (count, first = 1) =>
  Array.from({ length: count }, (_, n) =>
    at(day(first) + (n + 1) * 60_000, {
      subject: `Digest ${first}-${n}`,
      from: 'desk@news.example',
      body: 'Nothing happened today.',
      flags: ['\\Seen'],
    }),
  );

export const EVERYDAY = {
  INBOX: [
    at(day(1), { id: 'gate@example.org', subject: 'Garden gate', from: NORA, body: 'The hinges are rusty.' }),
    at(day(2), { subject: '=?utf-8?b?R3LDvMOfZSB2b20gRmx1c3M=?=', body: encoded, cc: 'olaf@example.net' }),
    at(day(3), { subject: 'Waterbill', from: NORA, bcc: 'olaf@example.net', flags: ['\\Seen'] }),
    ...filler(40, 4),
    at(day(9), { subject: 'New hinges', from: NORA, 'in-reply-to': '<answer@example.org>', flags: ['\\Seen'] }),
    at(day(10), { subject: 'Bill for March', body: 'Please settle soon.' }),
  ],
  Sent: [
    at(day(5), {
      id: 'answer@example.org',
      subject: 'Re: Garden gate',
      from: 'me@example.org',
      to: NORA,
      references: '<gate@example.org>',
      flags: ['\\Seen'],
    }),
    ...filler(25, 6),
  ],
};
export const CONVERSATION = ['Garden gate', 'Re: Garden gate', 'New hinges'];

const BY_HEADER = [
  [{ from: 'nora@waterworks.example' }, ['New hinges', 'Waterbill', 'Garden gate']],
  [{ from: 'terwork', unread: true }, ['Garden gate']],
  [{ from: 'Nora Field', subject: 'hinges' }, ['New hinges']],
  [{ to: 'olaf' }, ['Waterbill', 'Grüße vom Fluss']],
  [{ subject: 'bill' }, ['Bill for March', 'Waterbill']],
  [{ subject: 'grüße' }, ['Grüße vom Fluss']],
  [{ subject: 'fluss' }, ['Grüße vom Fluss']],
  [{ subject: 'gate', since: '2026-01-02', before: '2026-01-08' }, ['Re: Garden gate']],
  [{ subject: 'zebra' }, []],
];
const BY_BODY = [
  [{ query: 'rusty' }, ['Garden gate']],
  [{ body: 'ettle' }, ['Bill for March']],
  [{ body: 'café' }, ['Grüße vom Fluss']],
];

/** Senders, recipients, subjects and conversations are right. Bodies are right, or said not to be covered. */
export async function expectEverydayAnswers(client) {
  for (const [args, expected] of BY_HEADER) {
    const result = await client.call('search_messages', args);
    expect([args, subjects(result), result.total, result.incomplete]).toEqual([
      args,
      expected,
      expected.length,
      undefined,
    ]);
  }
  for (const [args, expected] of BY_BODY) {
    const result = await client.call('search_messages', args);
    if (!result.incomplete) expect([args, subjects(result), result.total]).toEqual([args, expected, expected.length]);
    else
      expect([result.incomplete.join(), result.total]).toEqual([expect.stringMatching(/message bodies/i), undefined]);
    expect(expected).toEqual(expect.arrayContaining(subjects(result)));
  }
  const pages = await client.pages('search_messages', { from: 'nora', limit: 2 });
  expect([subjects(...pages), pages.map(({ total }) => total)]).toEqual([BY_HEADER[0][1], [3, 3]]);
  const thread = await client.call('get_thread', { id: '<answer@example.org>' });
  expect([subjects(thread), thread.total, thread.incomplete]).toEqual([CONVERSATION, 3, undefined]);
  expect((await client.call('search_contacts', { prefix: 'nor' })).contacts).toMatchObject([{ messages: 4 }]);
}
