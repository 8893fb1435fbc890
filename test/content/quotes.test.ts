import { expect, test } from 'vitest';
import { withoutQuotedHistory } from '../../src/content/text/quoted-history.ts';
import { enclosed, html, mail, multipart, plain } from '../support/messages.mjs';
import { read } from '../support/reading.mjs';

function own(body, subject = 'Re: Roof', parent = '<a@example.org>') {
  const message = read(mail({ body, subject, 'in-reply-to': parent }));
  const { headers } = message;
  return withoutQuotedHistory(message, headers.text('subject'), Boolean(headers.raw('in-reply-to')));
}
const OUTLOOK = 'From: Rita <rita@example.org>\nSent: Monday, 2 March 2026 10:00\nTo: Me\nSubject: Roof\n\nOld text';

test.each([
  'Yes.\n\nOn Mon, 2 Mar 2026 at 10:00, Rita <rita@example.org> wrote:\n> Old text\n>\n> > Older',
  'Yes.\n\nOn Mon, 2 Mar 2026 at 10:00, Rita Roofer of Leeds <\nrita@example.org> wrote:\n\n> Old text',
  'Yes.\n\n> On 2 Mar 2026, at 10:00, Rita wrote:\n>\n> Old text',
  'Yes.\n\nAm 02.03.26 um 10:00 schrieb Rita:\n> Alt',
  'Yes.\n\nLe 2 mars 2026 à 10:00, Rita a écrit :\n> Vieux',
  'Yes.\n\n2026年3月2日(月) 10:00 Rita <rita@example.org>:\n> 古い',
  `Yes.\n\n-----Original Message-----\n${OUTLOOK}`,
  `Yes.\n________________________________\n${OUTLOOK}`,
  'Yes.\n\nVon: Rita\nGesendet: Montag, 2. März 2026 10:00\nAn: Ich\nBetreff: Dach\n\nAlt',
  'Yes.\n\nDe\u00a0: Rita\nEnvoyé\u00a0: lundi 2 mars\nObjet\u00a0: Toit\n\nVieux',
  'Yes.\n\nFeladó: Rita\nElküldve: 2026. március 2.\nTárgy: Tető\n\nRégi',
  'Yes.\n\nOn Monday, Rita wrote:\n> See this\n>\n> ---------- Forwarded message ---------\n> From: Bob',
  `On Monday, Rita wrote:\n${'> Old text\n'.repeat(12)}\nYes.`,
  html(
    '<div>Yes.</div><br><div class="gmail_quote"><div class="gmail_attr">On Mon, Rita wrote:<br></div><blockquote class="gmail_quote">Old text</blockquote></div>',
  ),
  html(
    'Yes.<div><br><blockquote type="cite"><div>On 2 Mar 2026, Rita wrote:</div><br><div>Old text</div></blockquote></div>',
  ),
  html(
    '<p>Yes.</p><div class="moz-cite-prefix">On 02/03/2026 10:00, Rita wrote:<br></div><blockquote type="cite"><pre>Old text</pre></blockquote>',
  ),
  html(
    '<div>Yes.</div><hr><div id="divRplyFwdMsg"><b>De :</b> Rita<br><b>Envoyé :</b> lundi 2 mars<br><b>À :</b> Moi<br><b>Objet :</b> Toit</div><div>Vieux</div>',
  ),
  html('<div>Yes.</div><div class="yahoo_quoted"><div>On Monday, Rita wrote:</div><div>Old text</div></div>'),
])('removes history %#', (body) => {
  expect(own(body)).toBe('Yes.');
});

test('keeps the lines that inline answers answer, and a signature below the history', () => {
  expect(own('Rita wrote:\n> Slate?\nYes.\n> Monday?\nNo.\n\n> Regards\n> Rita')).toBe(
    'Rita wrote:\n> Slate?\nYes.\n> Monday?\nNo.',
  );
  expect(own('Yes.\n\nRita wrote:\n> Old\n\n-- \nAnn')).toBe('Yes.\n\n--\nAnn');
});

test.each([
  [
    'FYI\n\n---------- Forwarded message ---------\nFrom: Rita <rita@example.org>\nDate: Mon, 2 Mar 2026\nSubject: Roof\n\nText\n> quoted',
    'Re: Roof',
  ],
  ['FYI\n\n> Begin forwarded message:\n>\n> From: Rita\n> Text', 'Roof'],
  ['FYI\n\n-------- Weitergeleitete Nachricht --------\nBetreff: Dach\n\nText', 'Dach'],
  [`FYI\n\n${OUTLOOK}`, 'FW: Roof'],
  [`FYI\n\n${OUTLOOK}`, 'WG: Dach'],
  [`FYI\n\n${OUTLOOK}`, '[EXT] [team] External: FW: Roof'],
  ['Se her\n\nFra: Rita\nSendt: mandag\nEmne: Tak\n\nTekst', 'VS: Tak'],
  [`The insurer says:\n\n${OUTLOOK}\n\nSo go ahead.`, 'Re: Roof'],
  [`Hi\n\n${OUTLOOK.replace('Old text', '> Tuesday?\n\nNo.')}`, 'Re: Roof'],
  ['> Only a quote', 'Re: Roof'],
  ['Your train:\nFrom: Leeds\nTo: York\nDate: Monday\n\nHave a good trip.', 'Re: Trip'],
])('keeps all of %j', (body, subject) => {
  expect(own(body, subject)).toBe(body);
});

test('keeps an attached message whole, and removes the history above it', () => {
  const body = multipart(
    'mixed',
    plain('Yes.\n\nRita wrote:\n> Old text'),
    enclosed(mail({ body: 'Inner\n> Its quote' })),
  );
  expect(own(body)).toMatch(/^Yes\.\n\n--- Attached message ---\n.*Inner\n> Its quote$/s);
});

test('keeps the line above an attribution, even one with a number or a time', () => {
  for (const line of ['The door code is 4821', 'See you at 14:30'])
    expect(own(`Hi,\n${line}\nRita wrote:\n> Old`)).toBe(`Hi,\n${line}`);
});

test('keeps the Outlook message that a reply answers within, and removes older ones', () => {
  const answered = `My answers are in red.\n\n${OUTLOOK} No, Wednesday.`;
  expect(own(`${answered}\n\n${OUTLOOK}`)).toBe(answered);
});

test('removes nothing from mail that is no reply', () => {
  for (const body of [`A new enquiry.\n\n${OUTLOOK}`, 'Under 10: 0%\n>10: 5%'])
    expect(own(body, 'Enquiry', null)).toBe(body);
  expect(own('Yes.\n> Old', 'AW: Dach', null)).toBe('Yes.');
});
