import { UserError } from '../../support/errors.ts';
import { quoted } from '../../support/text.ts';
import { DAY_MS } from '../../support/time.ts';

const DAYS_PER = new Map([
  ['h', 1 / 24],
  ['d', 1],
  ['w', 7],
  ['m', 30],
  ['y', 365],
]);

/** A day in the user's zone, an ISO time, or for `newer_than:` and `older_than:` an age such as `7d`. */
export function parseBound(text: string, name: string): number {
  const [, amount, unit = ''] = (name.includes('_than') && /^(\d{1,4})([hdwmy])$/.exec(text.toLowerCase())) || [];
  if (amount) return Date.now() - Number(amount) * (DAYS_PER.get(unit) ?? 1) * DAY_MS;
  const [, year, month = '', day = '', clock = '00:00', zone = ''] =
    /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[t ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(z|[+-]\d\d(?::?\d\d)?)?)?$/i.exec(
      text.trim(),
    ) ?? [];
  const date = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  const time = Date.parse(
    `${date}T${clock}${zone.toUpperCase().replace(/(\d\d):?(\d\d)?$/, (_, hours, minutes = '00') => `${hours}:${minutes}`)}`,
  );
  // Date.parse reads 30 February as a day in March.
  if (!Number.isNaN(time) && new Date(`${date}T00:00Z`).toISOString().startsWith(date)) return time;
  const forms = name.includes('_than')
    ? 'an age such as 7d, in h, d, w, m or y'
    : 'YYYY-MM-DD, or an ISO time such as 2026-03-01T09:30:00+01:00';
  throw new UserError(`${name} is ${quoted(text)}, which is not a date. Use ${forms}.`);
}
