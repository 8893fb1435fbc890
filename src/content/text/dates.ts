import { monthNamed } from './months.ts';

/** Hours east of UTC, for the zone names that have one common meaning. */
const ZONES = new Map(
  Object.entries({
    '-10': 'hst',
    '-9': 'akst',
    '-8': 'pst akdt',
    '-7': 'mst pdt',
    '-6': 'cst mdt',
    '-5': 'est cdt',
    '-4': 'edt',
    0: 'z ut utc gmt wet',
    1: 'cet met mez bst west',
    2: 'cest mest mesz eet sast',
    3: 'eest msk',
    8: 'hkt sgt awst',
    9: 'jst kst',
    10: 'aest',
    11: 'aedt',
    12: 'nzst',
    13: 'nzdt',
  }).flatMap(([hours, names]) => names.split(' ').map((name) => [name, Number(hours)] as const)),
);

const TIME = /(\d{1,2})[:.](\d{1,2})(?:[:.](\d{1,2}))?(?:\.\d+)?(?: ?([ap])m\b)?/;
const DAYS = [
  /(?<![\d:.])(?<day>\d{1,2})\.?[ -](?:de )?(?<month>[\p{L}\p{M}]{3,})\.?[ -](?:de )?(?<year>\d{2,4})\b/u,
  /\b(?<year>\d{4}) ?[-年년] ?(?<month>\d\d?) ?[-月월] ?(?<day>\d\d?)/,
  /(?<!\p{L})(?<month>\p{L}{3,})\.? (?<day>\d{1,2}) (?:.* )?(?<year>\d{4})\b/u,
];

/** A Date header or an IMAP date. Undefined unless it names a real moment, zone included. */
export function parseDate(header: string): Date | undefined {
  const text = header
    .slice(0, 120)
    .toLowerCase()
    .replace(/[\s,]+/g, ' ');
  const time = TIME.exec(text);
  const calendar = DAYS.map((pattern) => pattern.exec(text)?.groups).find(Boolean);
  if (!time || !calendar) return undefined;
  const offset = zoneMinutes(text.slice(time.index + time[0].length));
  const year = fullYear(Number(calendar.year));
  const month = Number(calendar.month) - 1 >= 0 ? Number(calendar.month) - 1 : monthNamed(calendar.month ?? '');
  const hour = time[4] ? (Number(time[1]) % 12) + (time[4] === 'p' ? 12 : 0) : Number(time[1]);
  const [minute, second] = [Number(time[2]), Number(time[3] ?? 0)];
  const wallClock = new Date(Date.UTC(year, month, Number(calendar.day), hour, minute, Math.min(second, 59)));
  const isReal = year >= 1970 && wallClock.getUTCMonth() === month && hour < 24 && minute < 60 && second <= 60;
  return isReal && offset !== undefined ? new Date(wallClock.getTime() - offset * 60_000) : undefined;
}

function fullYear(written: number): number {
  if (written < 50) return written + 2000;
  return written < 200 ? written + 1900 : written;
}

function zoneMinutes(text: string): number | undefined {
  const [, sign, hours, minutes = '0'] = /([+-])(\d\d?):?(\d\d)?\b/.exec(text) ?? [];
  if (sign) {
    const isReal = Number(hours) <= 14 && Number(minutes) < 60;
    return isReal ? Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) : undefined;
  }
  const named = ZONES.get(/[a-z]+/.exec(text)?.[0] ?? '');
  return named === undefined ? undefined : named * 60;
}

/** ISO 8601 in the user's time zone. */
export function formatDate(date: Date): string {
  const offset = -Math.round(date.getTimezoneOffset());
  const wallClock = new Date(date.getTime() + offset * 60_000).toISOString().slice(0, -5);
  if (offset === 0) return `${wallClock}Z`;
  return `${wallClock}${offset < 0 ? '-' : '+'}${new Date(Math.abs(offset) * 60_000).toISOString().slice(11, 16)}`;
}
