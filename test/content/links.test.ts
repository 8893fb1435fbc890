import { expect, test } from 'vitest';
import { htmlToText } from '../../src/content/html/render.ts';
import { unwrapped } from '../../src/content/text/redirects.ts';
import { html, mail } from '../support/messages.mjs';
import { read } from '../support/reading.mjs';

const tracked = (n) => `https://click.example/ls/${n}${'aB3xQ9zK'.repeat(25)}`;
const menu = (from, ...labels) =>
  `<p>${labels.map((label, n) => `<a href="${tracked(from + n)}">${label}</a>`).join(' | ')}</p>`;
const designed = (...rows) => rows.map((row) => `<table><tr><td>${row}</td></tr></table>`).join('');
const around = (main) =>
  designed(menu(1, 'Sofas', 'Beds', 'Lamps'), `<h1>It has come</h1>${main}`, menu(4, 'Help', 'Terms', 'Unsubscribe'));
const addressesIn = ({ text }) => text.match(/https:[^\s)]+/g) ?? [];

test.each([
  ['a button', `<a href="${tracked(0)}" style="background:#063;color:#fff">Elige un día</a>`],
  [
    'a button made of a cell',
    `<table><tr><td bgcolor="#063"><a href="${tracked(0)}">Elige un día</a></td></tr></table>`,
  ],
  ['words that ask for an action', `<a href="${tracked(0)}">Confirm your address</a>`],
  ['a sentence that does', `To reset your password, click <a href="${tracked(0)}">here</a>.`],
  ["a parcel's number", `Parcel <a href="${tracked(0)}">00340434161094015902</a>`],
])('the link that a mail exists for keeps its address, known by %s', (_, main) => {
  const drawn = htmlToText(around(main), 'auto');
  expect([addressesIn(drawn), drawn.linksShortened]).toEqual([[tracked(0)], true]);
  expect(drawn.text).toMatch(/^Sofas \| Beds \| Lamps\n.*Help \| Terms \| Unsubscribe$/s);
  expect(addressesIn(htmlToText(around(main), 'all')).length).toBe(7);
});

test('the links that a person wrote stay, above a signature of tables', () => {
  const own = [
    ...Array.from({ length: 25 }, (_, n) => `https://site${n}.example/page`),
    `https://docs.example/d/${'aB3x'.repeat(15)}/edit`,
  ];
  const body = own.map((url, n) => `<p>Have a look at <a href="${url}">number ${n}</a></p>`).join('');
  expect(
    addressesIn(htmlToText(body + designed('Ann', 'Roofs Ltd', menu(1, 'Web', 'Blog', 'Jobs', 'Shop')), 'auto')),
  ).toEqual(own);
});

test('so does a list of documents on one site', () => {
  const own = [1, 2, 3, 4, 5].map((n) => `https://docs.example/d/${n}${'aB3x'.repeat(10)}/edit`);
  expect(addressesIn(htmlToText(own.map((url, n) => `<p><a href="${url}">Plan ${n}</a>`).join(''), 'auto'))).toEqual(
    own,
  );
});

const TARGET = 'https://a.example/b_c-d?e=1&f=%20#g';
const safe = (url) =>
  `https://eur01.safelinks.protection.outlook.com/?url=${encodeURIComponent(url)}&data=05%7C02&reserved=0`;

test.each([
  safe(TARGET),
  safe(`https://www.google.com/url?q=${encodeURIComponent(TARGET)}&sa=D`),
  'https://urldefense.proofpoint.com/v2/url?u=https-3A__a.example_b-5Fc-2Dd-3Fe-3D1-26f-3D-2520-23g&d=DwMF&e=',
  'https://urldefense.com/v3/__https://a.example/b_c-d?e=1&f=*20*g__;JSM!!Ab-c!Def$',
])('a wrapped address gives its target %#', (wrapper) => {
  expect(unwrapped(`See ${wrapper}. Bye`)).toBe(`See ${TARGET}. Bye`);
  expect(htmlToText(`<a href="${wrapper.replaceAll('&', '&amp;')}">Plan</a>`, 'auto').text).toBe(`[Plan](${TARGET})`);
});

test('an address that only looks wrapped stays', () => {
  for (const url of [safe('javascript:alert(1)'), `https://google.com.evil.example/url?q=${TARGET}`])
    expect(unwrapped(url)).toBe(url);
});

test.each([
  [
    'the offer of a browser and a menu',
    html(
      `<p>Trouble reading this? <a href="${tracked(0)}">View it online</a></p>${menu(1, 'Loans', 'Events')}<h1>We close</h1>`,
    ),
  ],
  ['the same offer in plain text', 'View this email in your browser:\nhttps://a.example/1\n\nWe close'],
  ['a quote above it', `On 2 Mar 2026 at 10:00, Ann wrote:\n${'> When do you?\n'.repeat(9)}\nWe close`],
  ['history below it', 'We close\n\nFrom: Ann <ann@example.org>\nSent: 2 March 2026 10:00\nSubject: Hours\n\nWhen?'],
  [
    'the headers of a forward',
    '---- Forwarded message ----\nFrom: <ann@example.org>\nDate: 2 March 2026 10:00\n\nWe close',
  ],
])('a preview passes over %s', (_, body) => {
  expect(read(mail({ body })).preview).toBe('We close');
});
