import fc from 'fast-check';
import { expect, test } from 'vitest';
import { newTexts } from '../../src/content/quotes/new-text.ts';
import { enclosed, html, mail, multipart, plain } from '../support/messages.mjs';
import { read } from '../support/reading.mjs';

const [RITA, ANN] = [
  { name: 'Rita Roofer', address: 'rita@example.org' },
  { name: 'Ann Example', address: 'ann@example.org' },
];
/** What each body adds. Rita and Ann take turns. */
const thread = (...bodies) =>
  newTexts(bodies.map((body, n) => ({ ...read(mail({ body })), author: n % 2 ? ANN : RITA })));
const OLD = 'The slates have come, and we can start on Monday.\nIs the gate open at seven?';
const reply = (body) => thread(OLD, body)[1];
const marked = (text, mark = '> ') => text.replace(/^/gm, mark);
const QUOTE = marked(OLD);
const HEADERS = 'From: Rita Roofer <rita@example.org>\nSent: Monday, 2 March 2026 10:00\nTo: Ann\nSubject: Roof';
const SAID = 'On Mon, 2 Mar 2026 at 10:00, Rita <rita@example.org> wrote:';

test.each([
  `Yes.\n\n${SAID}\n${QUOTE}`,
  `Yes.\n\nOn Mon, 2 Mar 2026 at 10:00, Rita Roofer of Leeds <\nrita@example.org> wrote:\n\n${QUOTE}`,
  `Yes.\n\n> On 2 Mar 2026, at 10:00, Rita wrote:\n>\n${QUOTE}`,
  `Yes.\n\nRita a écrit :\n${marked(OLD, 'RR> ')}`,
  `Yes.\n\n2026年3月2日(月) 10:00 Rita <rita@example.org>:\n${marked(OLD, '| ')}`,
  `Yes.\n\n>>> Rita Roofer <rita@example.org> 3/2/2026 10:00 AM >>>\n${OLD}`,
  `Yes.\n\n-----Original Message-----\n${HEADERS}\n\n${OLD}`,
  `Yes.\n________________________________\n${HEADERS}\n\n${OLD}`,
  `Yes.\n\nFrá: Rita Roofer\nSent: 2. mars 2026 10:00\nTil: Ann\nEfni: Þak\n\n${OLD}`,
  `Yes.\n\n-------- Přeposlaná zpráva --------\nPředmět: Roof\nDatum: 2 Mar 2026 10:00\nOd: Rita <rita@example.org>\n\n${OLD}`,
  `Yes.\n\nRita Roofer\n2 Mar 2026, 10:00 GMT\n\n${OLD}`,
  `Yes.\n\n${SAID}\n> The slates have come, and we\ncan start on Monday.\n> Is the *gate* <https://a.example/> open at\nseven?`,
  `${SAID}\n${QUOTE}\n\nYes.`,
  html(`<div>Yes.</div><div class="gmail_attr">On Mon, Rita wrote:<br></div><blockquote>${OLD}</blockquote>`),
  html(
    `<div>Yes.</div><hr><div><b>De :</b> Rita<br><b>Envoyé :</b> 2 mars 2026 10:00<br><b>Objet :</b> Toit</div><p>${OLD}`,
  ),
])('removes a quote of an earlier message, with the lines that introduce it %#', (body) => {
  expect(reply(body)).toBe('Yes.');
});

test.each([
  ['the only copy of a message', `Yes.\n\n${SAID}\n> Nobody has said this before.`],
  ['the only copy under headers', `FYI\n\n${HEADERS}\n\nNobody has said this before.`],
  [
    'each passage above its answer',
    `${SAID}\n> The slates have come, and we can start on Monday.\nGood.\n> Is the gate open at seven?\nNo.`,
  ],
  [
    'answers typed into a quote',
    `See below.\n\n${SAID}\n> The slates have come, and we can start on Monday. Good.\n> Is the gate open at seven?\n> No.`,
  ],
  [
    'answers typed between unmarked lines',
    `Hi\n\n${HEADERS}\n\nThe slates have come, and we can start on Monday.\nGood.\nIs the gate open at seven?\nNo.`,
  ],
  ['a quote that was changed', `Yes.\n\n${SAID}\n> The slates have come, and we can start on Friday.`],
  ['a message that is sent again', OLD],
  ['a sentence that is said again', 'I asked around.\nIs the gate open at seven?\nNobody knows.'],
  ['labelled lines that are no headers', 'Your train:\nFrom: Leeds\nTo: York\nDate: 2 March 2026'],
])('keeps %s', (_, body) => {
  expect(reply(body)).toBe(body);
});

test.each([
  [`Yes.\n\n${HEADERS}\n\n${OLD}\n\nPS: It costs more now.`, 'Yes.\n\nPS: It costs more now.'],
  [`The lease says:\n> Work starts at eight.\n\n${SAID}\n${QUOTE}`, 'The lease says:\n> Work starts at eight.'],
  [`Hi,\nSee you at 14:30\nRita wrote:\n${QUOTE}`, 'Hi,\nSee you at 14:30'],
  [`Rita, I disagree with this:\n${QUOTE}`, 'Rita, I disagree with this:'],
  [`Yes.\n\nRita wrote:\n${QUOTE}\n\n-- \nAnn`, 'Yes.\n\n--\nAnn'],
])('keeps the new words around a quote %#', (body, own) => {
  expect(reply(body)).toBe(own);
});

test('keeps an answer that an earlier message gave too', () => {
  const answers = '> Shall we paint the doors as well?\nYes.\n> And shall we oil the hinges then?\nYes.';
  expect(thread(OLD, 'Yes.', 'Shall we paint the doors as well?\nAnd shall we oil the hinges then?', answers)[3]).toBe(
    answers,
  );
});

test('keeps an attached message whole, and removes the history above it', () => {
  const body = multipart('mixed', plain(`Yes.\n\nRita wrote:\n${QUOTE}`), enclosed(mail({ body: OLD })));
  expect(reply(body)).toMatch(/^Yes\.\n\n--- Attached message ---\n.*open at seven\?$/s);
});

test("removes a sender's repeated signature, and keeps the closing name", () => {
  const signature = 'Kind regards,\nRita Roofer\nRoofs Ltd, 12 Mill Lane\nTel. 0113 496 0000';
  const notice =
    'This message is meant only for the person that it is addressed to. If that is not you, tell us, and delete it.';
  const texts = thread(
    `First.\n\n${signature}\n\n${notice}`,
    `Mine.\n\n${notice}`,
    `Second.\n\n${signature}\n\n${notice}`,
    'More.\n\nCheers\nAnnie',
    'Third.',
    'Again.\n\nCheers\nAnnie',
  );
  expect(texts.slice(1)).toEqual([
    `Mine.\n\n${notice}`,
    'Second.\n\nKind regards,\nRita Roofer',
    'More.\n\nCheers\nAnnie',
    'Third.',
    'Again.\n\nCheers\nAnnie',
  ]);
});

test('a draft is no earlier copy', () => {
  const [draft, sent] = [OLD, `One more thing.\n\n${OLD}`].map((body, n) => ({
    ...read(mail({ body })),
    author: RITA,
    isDraft: !n,
  }));
  expect(newTexts([draft, sent])[1]).toBe(sent.text);
});

test('however each reply wraps and marks all that came before, only its own words are left', () => {
  const wrapped = (text, width) =>
    text
      .replace(new RegExp(`(.{1,${width}})(?: |$)`, 'gm'), '$1\n')
      .replace(/\n\n/g, '\n')
      .trimEnd();
  const STYLES = [
    (own, old, width) => `${own}\n\n${SAID}\n${marked(wrapped(old, width))}`,
    (own, old, width) =>
      `${own}\n\n${SAID}\n${wrapped(marked(old), width).replace(/^On.*(\n(?!>).*)*/, (line) => line.replaceAll('\n', ' '))}`,
    (own, old, width) => `${own}\n\n${HEADERS}\n\n${wrapped(old, width)}`,
    (own, old) => `${SAID}\n${marked(old)}\n\n${own}`,
  ];
  const replies = fc.array(
    fc.tuple(fc.constantFrom(...STYLES), fc.integer({ min: 30, max: 90 }), fc.integer({ min: 1, max: 40 })),
    { minLength: 1, maxLength: 6 },
  );
  const holds = (steps) => {
    const owns = [
      OLD,
      ...steps.map(([, , length], n) => Array.from({ length }, (_, at) => `w${'abcdef'[n]}rd${at}`).join(' ')),
    ];
    const bodies = [OLD];
    for (const [n, [style, width]] of steps.entries()) bodies.push(style(owns[n + 1], bodies[n], width));
    expect(thread(...bodies)).toEqual(owns);
  };
  fc.assert(fc.property(replies, holds), { seed: 20_260_302, numRuns: 150 });
});
