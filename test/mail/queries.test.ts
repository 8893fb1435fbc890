// One query language, with the same answers on every server.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseQuery } from '../../src/mail/search/query-syntax.ts';
import { UserError } from '../../src/support/errors.ts';
import { startCyrus } from '../support/cyrus.mjs';
import { startDovecot } from '../support/dovecot.mjs';
import { serve } from '../support/fixture.mjs';
import { ALL_MAIL, gmail, SPAM, TRASH } from '../support/imitations.mjs';
import { at, file, multipart, plain } from '../support/messages.mjs';
import { subjects } from '../support/product.mjs';

const dovecot = await startDovecot();
const SEEDED = { seed: 20_260_302, numRuns: 60 };
const bit = (n, place) => Math.floor((n * 37 + 11) / 2 ** place) % 2 === 1;

/** Each message is plain facts, from which both its mail and the right answers are made. */
const FACTS = Array.from({ length: 24 }, (_, n) => ({
  subject: `Note${n} ${bit(n, 0) ? 'roof' : 'gate'}`,
  day: n + 1,
  box: n % 3 ? 'INBOX' : 'Work',
  from: bit(n, 1) ? 'Rita Roofer <rita@roofs.example>' : '"Lind, Otto" <otto@halls.example>',
  words: ['tiles', bit(n, 2) ? 'blue\nslate' : 'slate blue', n % 5 ? '' : 'copper'].join(' '),
  isRead: bit(n, 3),
  isBulk: n % 4 === 1,
  hasFile: n % 7 < 2,
  isLarge: n % 6 === 5,
}));
const TERMS = Object.entries({
  copper: ({ words }) => words.includes('copper'),
  zebra: () => false,
  '"blue slate"': ({ words }) => words.includes('blue\nslate'),
  'subject:roof': ({ subject }) => subject.includes('roof'),
  'from:rita@roofs.example': ({ from }) => from.includes('rita'),
  'from:"Otto Lind"': ({ from }) => from.includes('Otto'),
  'is:unread': ({ isRead }) => !isRead,
  'is:bulk': ({ isBulk }) => isBulk,
  'list:garden.example': ({ isBulk }) => isBulk,
  'has:attachment': ({ hasFile }) => hasFile,
  'filename:plan': ({ hasFile }) => hasFile,
  'larger:3k': ({ isLarge }) => isLarge,
  'after:2026-03-10': ({ day }) => day >= 10,
  'before:2026-03-18': ({ day }) => day < 18,
  'in:work': ({ box }) => box === 'Work',
}).map(([text, holds]) => ({ text, holds }));
const { query } = fc.letrec((tie) => ({
  query: fc.oneof({ maxDepth: 3 }, fc.constantFrom(...TERMS), tie('not'), tie('or'), tie('and')),
  not: tie('query').map(({ text, holds }) => ({ text: `-${text}`, holds: (one) => !holds(one) })),
  // OR binds tighter than a space, so it needs no parentheses within one.
  or: fc
    .tuple(tie('query'), tie('query'))
    .map(([a, b]) => ({ text: `(${a.text} OR ${b.text})`, holds: (one) => a.holds(one) || b.holds(one) })),
  and: fc.tuple(tie('query'), tie('query'), tie('query')).map(([a, b, c]) => ({
    text: `(${a.text} ${b.text} OR ${c.text})`,
    holds: (one) => a.holds(one) && (b.holds(one) || c.holds(one)),
  })),
}));

const MAIL = FACTS.map(({ subject, day, from, words, isRead, isBulk, hasFile, isLarge }) => {
  const text = plain(words + '\npadding'.repeat(isLarge ? 500 : 0));
  const body = hasFile ? multipart('mixed', text, file('plan.bin', 'x')) : text;
  return at(Date.UTC(2026, 2, day, 12), {
    subject,
    from,
    body,
    'list-id': isBulk ? '<garden.example>' : null,
    flags: isRead ? ['\\Seen'] : [],
  });
});
const BOXES = Object.fromEntries(['INBOX', 'Work'].map((name) => [name, MAIL.filter((_, n) => FACTS[n].box === name)]));

const me = { from: 'me@example.org', to: 'ann@example.org' };
const talk = (day, id, parent, fields) =>
  at(Date.UTC(2026, 3, day), {
    id: `${id}@example.org`,
    subject: id,
    references: parent ? `<${parent}@example.org>` : null,
    ...fields,
  });
const TALK = {
  INBOX: [
    talk(1, 'asked'),
    talk(2, 'replied-to'),
    talk(5, 'their-answer', 'my-question'),
    talk(6, 'flagged-as-answered', null, { flags: ['\\Answered'] }),
    talk(7, 'newsletter', null, {
      from: 'News <news@example.org>',
      'list-unsubscribe': '<mailto:leave@example.org>, <https://example.org/leave>',
    }),
  ],
  Sent: [talk(3, 'my-reply', 'replied-to', me), talk(4, 'my-question', null, me)],
};

function onGmail({ Junk = [], ...labels }) {
  const mailboxes = { ...labels, [ALL_MAIL]: Object.values(labels).flat(), [SPAM]: Junk, [TRASH]: [] };
  return serve(dovecot, mailboxes, { script: gmail(mailboxes) });
}

describe.each([
  ['Dovecot', async () => (mailboxes) => serve(dovecot, mailboxes)],
  ['Cyrus', () => startCyrus().then((cyrus) => (mailboxes) => serve(cyrus, mailboxes))],
  ['Gmail', async () => onGmail],
])('on %s', async (name, start) => {
  const open = await start();

  test('any boolean query finds what a plain evaluation of it does', async () => {
    const { client } = await open(BOXES);
    const holds = async ({ text, holds }) => {
      const result = await client.call('search_messages', { query: text, limit: 30, preview_chars: 0 });
      const expected = FACTS.filter(holds)
        .map(({ subject }) => subject)
        .reverse();
      expect(subjects(result), text).toEqual(expected);
      // Gmail cannot search a body for part of a word, and says so.
      if (name !== 'Gmail' || !result.incomplete)
        expect([result.total, result.incomplete], text).toEqual([expected.length, undefined]);
    };
    await fc.assert(fc.asyncProperty(query, holds), {
      ...SEEDED,
      endOnFailure: true,
      examples: TERMS.map((term) => [term]),
    });
  });

  test('conversations are told by who wrote last, and grouped', async () => {
    const { client } = await open({ ...TALK, Junk: [talk(8, 'spam')] });
    const search = (args) => client.call('search_messages', args);
    const unanswered = await search({ query: 'is:unanswered' });
    expect([subjects(unanswered), unanswered.total, unanswered.also_in]).toEqual([
      ['their-answer', 'asked'],
      2,
      { junk: 1 },
    ]);
    expect(subjects(await search({ query: 'is:awaiting' }))).toEqual(['my-reply']);
    expect(subjects(await search({ query: 'is:awaiting OR is:bulk' }))).toEqual(['newsletter', 'my-reply']);

    const pages = await client.pages('search_messages', { query: '-is:bulk', group_by: 'thread', limit: 3 });
    expect(
      pages.flatMap(({ groups }) =>
        groups.map(({ subject, messages, last_from_me }) => [subject, messages, last_from_me]),
      ),
    ).toEqual([
      ['flagged-as-answered', 1, undefined],
      ['their-answer', 2, undefined],
      ['my-reply', 2, true],
      ['asked', 1, undefined],
    ]);
    expect(pages.map(({ total }) => total)).toEqual([4, 4]);
    expect((await search({ group_by: 'sender' })).groups).toMatchObject([
      { from: 'Ann Example <ann@example.org>', messages: 4, unread: 4, last_date: '2026-04-06T02:00:00+02:00' },
      { from: 'me@example.org', messages: 2 },
      { messages: 1, bulk: true, unsubscribe: 'https://example.org/leave', size_bytes: TALK.INBOX[4].raw.length },
    ]);
  });
});

test.each([
  ['roof (slate OR tiles', /bracket is not closed, at character 6.*roof ▶\(slate/],
  ['roof) slate', /closes nothing, at character 5/],
  ['"slate roof', /quotation mark is not closed/],
  ['roof OR', /missing here/],
  ['OR roof', /missing here, at character 1/],
  ['roof from:', /from: needs a value/],
  [`${'('.repeat(12)}a${')'.repeat(12)}`, /nested over 10 deep/],
  ['a '.repeat(41), /over 40 terms/],
])('%j is an error that shows the place and what is known', (text, problem) => {
  expect(() => parseQuery(text)).toThrow(problem);
  expect(() => parseQuery(text)).toThrow(/larger:.*unanswered/);
});

test('any text is a query or an error, and nothing else', () => {
  const pieces = fc.array(
    fc.constantFrom('(', ')', '{', '}', '"', "'", '-', ' ', 'OR', 'NOT ', 'AND', 'from:', 'x:', 'a', ',', '|', '+'),
    { maxLength: 25, size: 'max' },
  );
  const holds = (some) => {
    try {
      expect(parseQuery(some.join('')).kind).toBe('and');
    } catch (error) {
      expect(error).toBeInstanceOf(UserError);
    }
  };
  fc.assert(fc.property(pieces, holds), { ...SEEDED, numRuns: 2_000 });
});
