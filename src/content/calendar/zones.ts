// From a time on a zone's clocks to a moment. Clock times are given as if they were UTC, in milliseconds.
import { findIana } from 'windows-iana';
import type { Component } from './parse.ts';

const [MINUTE, DAY] = [60_000, 86_400_000];
const WEEKDAYS = ['SU', 'MO', 'TU', 'WE', 'TH', 'FR', 'SA'];

/** Undefined if the zone is not known. A name from the tz database wins over the file's rules, which may be old. */
export function momentOf(clock: number, zone: string, calendar: Component): number | undefined {
  if (zone === 'UTC') return clock;
  const definition = calendar.find('vtimezone').find((one) => one.text('tzid').replaceAll('"', '') === zone);
  return (
    inNamedZone(clock, /[A-Z][a-z]+(\/[\w+-]+)+$/.exec(zone)?.[0]) ??
    (definition && byRules(clock, definition)) ??
    inNamedZone(clock, findIana(zone)[0] ?? zoneOfCity(zone) ?? (/^(GMT|Etc\/UTC)$/i.test(zone) ? 'UTC' : undefined))
  );
}

export function clockOf(written: string): number {
  const [, year, month, day, hour = 0, minute = 0] =
    /^(\d{4})-?(\d\d)-?(\d\d)(?:T(\d\d):?(\d\d))?/.exec(written.trim()) ?? [];
  return Date.UTC(Number(year), Number(month) - 1, Number(day), Number(hour), Number(minute));
}

/** Outlook also names a zone as it lists it: "(UTC+01:00) Amsterdam, Berlin". */
function zoneOfCity(zone: string): string | undefined {
  const cities = zone
    .replace(/^\(.*?\)/, '')
    .split(/[,;/]/)
    .map((city) => `/${city.trim().replaceAll(' ', '_')}`);
  return Intl.supportedValuesOf('timeZone').find((name) => cities.some((city) => name.endsWith(city)));
}

function inNamedZone(clock: number, timeZone: string | undefined): number | undefined {
  if (!timeZone) return undefined;
  try {
    const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    const offsetAt = (moment: number): number => offsetIn(format.format(moment).split('GMT')[1] ?? '');
    return clock - offsetAt(clock - offsetAt(clock));
  } catch {
    return undefined;
  }
}

function offsetIn(text: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)/.exec(text) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
}

/** ical.js would follow each rule from 1601 on, however often it repeats. Zones only ever change once a year. */
function byRules(clock: number, { children }: Component): number | undefined {
  const year = new Date(clock).getUTCFullYear();
  const changes = children.flatMap((period) => {
    const [first, rule] = [clockOf(period.all('dtstart')[0]?.written ?? ''), period.all('rrule')[0]?.written ?? ''];
    const until = clockOf(/UNTIL=(\w+)/.exec(rule)?.[1] ?? '99991231');
    const lastYear = Math.min(year, new Date(until).getUTCFullYear());
    const yearly = rule ? [lastYear - 1, lastYear].map((one) => changeIn(one, rule, first)) : [];
    const listed = period.all('rdate').flatMap(({ written }) => written.split(',').map(clockOf));
    const offset = offsetIn(period.all('tzoffsetto')[0]?.written ?? '');
    return [first, ...listed, ...yearly].filter((at) => at >= first && at <= clock).map((at) => ({ at, offset }));
  });
  const [latest] = changes.sort((a, b) => b.at - a.at);
  return latest && clock - latest.offset;
}

function changeIn(year: number, rule: string, first: number): number {
  const month = Number(/BYMONTH=(\d+)/.exec(rule)?.[1] ?? new Date(first).getUTCMonth() + 1) - 1;
  const [, nth, weekday = ''] = /BYDAY=([+-]?\d)?(\w\w)/.exec(rule) ?? [];
  const week = Number(nth ?? /BYSETPOS=([+-]?\d)/.exec(rule)?.[1] ?? 0);
  const day = week ? week * 7 - 6 : Number(/BYMONTHDAY=(\d+)/.exec(rule)?.[1] ?? new Date(first).getUTCDate());
  const earliest =
    week < 0 || week > 4 ? Date.UTC(year, month + 1, 1 + Math.min(week, -1) * 7) : Date.UTC(year, month, day);
  const wait = weekday ? (WEEKDAYS.indexOf(weekday) - new Date(earliest).getUTCDay() + 7) % 7 : 0;
  return earliest + wait * DAY + (((first % DAY) + DAY) % DAY);
}
