import { oneLine } from '../../support/text.ts';
import { formatDate } from '../text/dates.ts';
import { unwrapped } from '../text/redirects.ts';
import { type Component, type Property, parseCalendar } from './parse.ts';
import { clockOf, momentOf } from './zones.ts';

const METHODS = new Map([
  ['REQUEST', 'Invitation'],
  ['CANCEL', 'Cancelled event'],
  ['REPLY', 'Reply to an invitation'],
  ['COUNTER', 'Proposed change to an event'],
]);
const CALL_PROPERTY = /^(conference|x-(google-conference|microsoft-(skypeteamsmeetingurl|onlinemeetingexternallink)))$/;
const CALL_ADDRESS =
  /https:\/\/([\w-]+\.)*(zoom\.us\/[jw]|teams\.(microsoft|live)\.com\/(l\/meetup-join|meet)|meet\.[\w.]+|webex\.com|whereby\.com)\/[^\s<>"]+/;
const ALL_DAY_FLAGS = ['x-microsoft-cdo-alldayevent', 'x-microsoft-msncalendar-alldayevent'];
const DAY = 86_400_000;

interface Time {
  clock: number;
  /** Empty for a time that is the same on every clock. */
  zone: string;
  isDate: boolean;
}

/** The events of an iCalendar file as text, or undefined if it has none. */
export function describeCalendar(ics: string, withDescription: boolean): string | undefined {
  const root = parseCalendar(ics);
  const events = root.children.flatMap((calendar) =>
    calendar.find('vevent').map((event) => describeEvent(event, calendar, withDescription)),
  );
  return events.join('\n\n') || undefined;
}

function describeEvent(event: Component, calendar: Component, withDescription: boolean): string {
  const people = (name: string): string => event.all(name).map(describePerson).join(', ');
  const times = (name: string): string =>
    event
      .all(name)
      .flatMap(({ values }) => values)
      .map((time) =>
        String(time)
          .replace(/T(\d\d:\d\d):\d\d/, ' $1')
          .replace('Z', ' UTC'),
      )
      .join(', ');
  const lines = {
    [METHODS.get(calendar.text('method').toUpperCase()) ?? 'Event']: oneLine(event.text('summary')) || '(no title)',
    When: describeTimes(event, calendar),
    'Only the occurrence of': times('recurrence-id'),
    Repeats: event.text('rrule'),
    'Also on': times('rdate'),
    'Except on': times('exdate'),
    Where: oneLine(event.text('location')),
    Call: callsOf(event, withDescription),
    Organiser: people('organizer'),
    Attendees: people('attendee'),
    Status: event.text('status').toLowerCase(),
    Comment: event.text('comment'),
    Link: event.text('url'),
    Description: withDescription ? event.text('description') : '',
  };
  return Object.entries(lines)
    .flatMap(([label, value]) => (value ? `${label}: ${value}` : []))
    .join('\n');
}

function callsOf(event: Component, withDescription: boolean): string {
  const stated = event.properties.filter(({ name }) => CALL_PROPERTY.test(name)).map(({ values }) => String(values[0]));
  const described =
    withDescription || stated.length ? [] : (CALL_ADDRESS.exec(event.text('description'))?.slice(0, 1) ?? []);
  return [...new Set([...stated, ...described].map(unwrapped))]
    .filter((call) => !event.text('location').includes(call))
    .join(', ');
}

function describePerson({ values, parameters }: Property): string {
  const address = String(values[0] ?? '').replace(/^mailto:/i, '');
  const [name, answer] = [parameters.cn, parameters.partstat];
  const person = name && name !== address ? `${name} <${address}>` : address;
  return answer && answer !== 'NEEDS-ACTION' ? `${person} (${String(answer).toLowerCase()})` : person;
}

/** As the organiser wrote them, and where the user's clock differs, on that too. */
function describeTimes(event: Component, calendar: Component): string {
  const [start, end] = [timeIn(event, 'dtstart'), timeIn(event, 'dtend')];
  if (!start) return event.all('dtstart')[0]?.written ?? '';
  const written = (clock: number): string => new Date(clock).toISOString().slice(0, 16).replace('T', ' ');
  const moment = ({ clock, zone }: Time): number | undefined => (zone ? momentOf(clock, zone, calendar) : undefined);
  if (start.isDate || ALL_DAY_FLAGS.some((flag) => /^true$/i.test(event.text(flag)))) {
    // Midnight in the organiser's zone may be written in UTC. The end is the day after the last.
    const dayOf = ({ clock }: Time): number => Math.round((clock + (start.isDate ? 0 : DAY / 24)) / DAY) * DAY;
    const [first, last] = [dayOf(start), end ? dayOf(end) - DAY : 0].map((clock) => written(clock).slice(0, 10));
    return `${first}${last && first && last > first ? ` to ${last}` : ''} (all day)`;
  }
  const duration = event.all('duration')[0]?.written.replace(/^PT?/, '');
  const length = duration ? ` for ${duration}` : '';
  const zones = end && end.zone !== start.zone ? `${start.zone}, ending in ${end.zone}` : start.zone || 'local time';
  const [from, to] = [start, end]
    .map((time) => time && moment(time))
    .map((at) => (at === undefined ? '' : formatDate(new Date(at))));
  const isSame = from?.replace('T', ' ').startsWith(written(start.clock));
  const unknown = start.zone ? ', a zone that is not known' : '';
  const forUser = from ? `; starts ${from}${to ? ` and ends ${to}` : ''} for the user` : unknown;
  return `${written(start.clock)}${end ? ` to ${written(end.clock)}` : length} (${zones}${isSame ? '' : forUser})`;
}

function timeIn(event: Component, name: string): Time | undefined {
  const { written = '', parameters = {} } = event.all(name)[0] ?? {};
  const clock = clockOf(written);
  const zone = /z\s*$/i.test(written) ? 'UTC' : String(parameters.tzid ?? '');
  return Number.isNaN(clock) ? undefined : { clock, zone, isDate: !/T\d/.test(written) };
}
