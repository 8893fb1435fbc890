import { DAY_MS } from '../../support/time.ts';

const DAYS_PER = new Map([
  ['h', 1 / 24],
  ['d', 1],
  ['w', 7],
  ['m', 30],
  ['y', 365],
]);

export const BOUND_FORMS =
  'YYYY-MM-DD, an ISO time such as 2026-03-01T09:30:00+01:00, today, yesterday, or an age such as 7d (h, d, w, m or y)';

/** Days start in the user's zone. Undefined if it is none of the forms. */
export function parseBound(text: string): number | undefined {
  const word = text.trim().toLowerCase();
  const [, amount, unit = ''] = /^(\d{1,4}) ?([hdwmy])$/.exec(word) ?? [];
  if (amount) return Date.now() - Number(amount) * (DAYS_PER.get(unit) ?? 1) * DAY_MS;
  const [now, daysBack] = [new Date(Date.now()), ['today', 'yesterday'].indexOf(word)];
  if (daysBack >= 0) return new Date(now.getFullYear(), now.getMonth(), now.getDate() - daysBack).getTime();
  // Gmail takes seconds since 1970.
  if (/^\d{9,10}$/.test(word)) return Number(word) * 1_000;
  const [, year, month = '', day = '', clock = '00:00', zone = ''] =
    /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[t ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(z|[+-]\d\d(?::?\d\d)?)?)?$/i.exec(
      text.trim(),
    ) ?? [];
  const date = `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  const time = Date.parse(
    `${date}T${clock}${zone.toUpperCase().replace(/(\d\d):?(\d\d)?$/, (_, hours, minutes = '00') => `${hours}:${minutes}`)}`,
  );
  // Date.parse reads 30 February as a day in March.
  return !Number.isNaN(time) && new Date(`${date}T00:00Z`).toISOString().startsWith(date) ? time : undefined;
}
