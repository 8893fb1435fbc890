import ICAL from 'ical.js';
import { oneLine } from '../../support/text.ts';
import { formatDate } from './dates.ts';

const METHODS = new Map([
  ['REQUEST', 'Invitation'],
  ['CANCEL', 'Cancelled event'],
  ['REPLY', 'Reply to an invitation'],
  ['COUNTER', 'Proposed change to an event'],
]);

/** The events of an iCalendar file as text, or undefined if it has none that can be read. */
export function describeCalendar(ics: string, withDescription: boolean): string | undefined {
  try {
    const parsed = ICAL.parse(ics.trim());
    const calendars: unknown[][] = parsed[0] === 'vcalendar' ? [parsed] : parsed;
    const events = calendars.flatMap((data) => {
      const calendar = new ICAL.Component(data);
      const kind = METHODS.get(String(calendar.getFirstPropertyValue('method')).toUpperCase()) ?? 'Event';
      return calendar.getAllSubcomponents('vevent').map((event) => describeEvent(event, kind, withDescription));
    });
    return events.join('\n\n') || undefined;
  } catch {
    return undefined;
  }
}

function describeEvent(event: ICAL.Component, kind: string, withDescription: boolean): string {
  const text = (name: string): string => String(event.getFirstPropertyValue(name) ?? '').trim();
  const people = (name: string): string => event.getAllProperties(name).map(describePerson).join(', ');
  const times = (name: string): string =>
    event
      .getAllProperties(name)
      .flatMap((property) => property.toJSON().slice(3))
      .map((time) =>
        String(time)
          .replace(/T(\d\d:\d\d):\d\d/, ' $1')
          .replace('Z', ' UTC'),
      )
      .join(', ');
  const lines = {
    [kind]: oneLine(text('summary')) || '(no title)',
    When: describeTimes(event),
    'Only the occurrence of': times('recurrence-id'),
    Repeats: text('rrule'),
    'Also on': times('rdate'),
    'Except on': times('exdate'),
    Where: oneLine(text('location')),
    Organiser: people('organizer'),
    Attendees: people('attendee'),
    Status: text('status').toLowerCase(),
    Comment: text('comment'),
    Link: text('url'),
    Description: withDescription ? text('description') : '',
  };
  return Object.entries(lines)
    .flatMap(([label, value]) => (value ? `${label}: ${value}` : []))
    .join('\n');
}

function describePerson(property: ICAL.Property): string {
  const address = String(property.getFirstValue() ?? '').replace(/^mailto:/i, '');
  const [name, answer] = [property.getFirstParameter('cn'), property.getFirstParameter('partstat')];
  const person = name && name !== address ? `${name} <${address}>` : address;
  return answer && answer !== 'NEEDS-ACTION' ? `${person} (${answer.toLowerCase()})` : person;
}

/** Times stay as the organiser wrote them, with their zone: converting would mean trusting the file's own rules. */
function describeTimes(event: ICAL.Component): string {
  const [start, end] = [writtenTime(event, 'dtstart'), writtenTime(event, 'dtend')];
  if (!start) return '';
  if (!start.time.includes('T')) {
    // The end of an all-day event is the day after its last.
    const last = end && new Date(Date.parse(end.time.slice(0, 10)) - 86_400_000).toISOString().slice(0, 10);
    return `${start.time}${last && last > start.time ? ` to ${last}` : ''} (all day)`;
  }
  const clock = (time: string): string => time.slice(0, 16).replace('T', ' ');
  const duration = event.getFirstPropertyValue('duration');
  const length = duration ? ` for ${String(duration).replace(/^PT?/, '')}` : '';
  const until = end ? ` to ${clock(end.time)}` : length;
  const zones = end && end.zone !== start.zone ? `${start.zone}, ending in ${end.zone}` : start.zone;
  const local = start.zone === 'UTC' ? formatDate(new Date(start.time)) : 'Z';
  return `${clock(start.time)}${until} (${zones}${local.endsWith('Z') ? '' : `; starts ${local} for the user`})`;
}

function writtenTime(event: ICAL.Component, name: string): { time: string; zone: string } | undefined {
  const property = event.getFirstProperty(name);
  if (!property) return undefined;
  const time = String(property.toJSON()[3]).replace(/T:*$/, '');
  return { time, zone: time.endsWith('Z') ? 'UTC' : property.getFirstParameter('tzid') || 'local time' };
}
