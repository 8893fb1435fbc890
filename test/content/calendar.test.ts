import { expect, test } from 'vitest';
import { describeCalendar } from '../../src/content/calendar/describe.ts';
import { invitation } from '../support/documents.mjs';

const lineOf = (label, ics) => new RegExp(`^${label}: (.*)`, 'm').exec(describeCalendar(ics, true))?.[1];
const period = (kind, month, to) => [
  `BEGIN:${kind}`,
  'DTSTART:16010101T020000',
  `TZOFFSETTO:${to}`,
  `RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=${month}`,
  `END:${kind}`,
];
const OWN_ZONE = [
  'BEGIN:VTIMEZONE',
  'TZID:Ours',
  ...period('STANDARD', 10, '+0400'),
  ...period('DAYLIGHT', 3, '+0500'),
  'END:VTIMEZONE',
  'BEGIN:VEVENT',
].join('\r\n');

test.each([
  ['America/New_York', '20260317', '2026-03-17T15:00:00+01:00'],
  ['Pacific Standard Time', '20260317', '2026-03-17T18:00:00+01:00'],
  ['"(UTC+09:00) Osaka, Sapporo, Tokyo"', '20260317', '2026-03-17T02:00:00+01:00'],
  ['Ours', '20260328', '2026-03-28T07:00:00+01:00'],
  ['Ours', '20260329', '2026-03-29T07:00:00+02:00'],
  ['Ours', '20260115', '2026-01-15T07:00:00+01:00'],
])("ten o'clock in %s on %s is given on the user's clock", (zone, day, local) => {
  const ics = invitation(`DTSTART;TZID=${zone}:${day}T100000`).replace('BEGIN:VEVENT', OWN_ZONE);
  expect(lineOf('When', ics)).toContain(`; starts ${local} for the user)`);
});

test('a zone that cannot be converted is said to be so', () => {
  expect(lineOf('When', invitation('DTSTART;TZID=Narnia:20260317T100000'))).toBe(
    '2026-03-17 10:00 (Narnia, a zone that is not known)',
  );
});

test.each([
  ['DTSTART;TZID=Tokyo Standard Time:20260521T000000', 'DTEND;TZID=Tokyo Standard Time:20260522T000000'],
  ['DTSTART:20260520T220000Z', 'DTEND:20260521T220000Z'],
])("Outlook's flag makes %s a whole day", (...times) => {
  expect(lineOf('When', invitation(...times, 'X-MICROSOFT-CDO-ALLDAYEVENT:TRUE'))).toBe('2026-05-21 (all day)');
});

test('a bad line costs nothing else, and the link to the call is shown', () => {
  const ics = invitation(
    'ATTENDEE;CN=Otto;X-NOTE="open:mailto:otto@example.org',
    'DESCRIPTION:Bring boots',
    'Also: a hat',
    'RRULE:FREQ=NEVER',
    'CONFERENCE;VALUE=URI:https://call.example/a',
    'DTSTART;VALUE=DATE:20260310',
  ).replace('END:VEVENT', '');
  expect(describeCalendar(ics, true)).toMatch(
    /Roof inspection\nWhen: 2026-03-10.*Call: https:\/\/call.example\/a\n.*Otto <otto@example.org>\nDescription: Bring boots\nAlso: a hat$/s,
  );
});
