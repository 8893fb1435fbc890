import { format, getFormatDateInfo } from 'numfmt';
import { oneLine } from '../../../support/text.ts';

/** Days between the two dates from which spreadsheets count, in 1900 and in 1904. */
export const DAYS_TO_1904 = 1_462;

/** A number as a spreadsheet shows it in this format. */
export function numberText(number: number, pattern = 'General', epochShift = 0): string {
  // Spreadsheets keep 15 digits; the rest is rounding noise.
  const plain = String(Number(number.toPrecision(15)));
  if (/^(general|@|)$/i.test(pattern)) return plain;
  try {
    const { year, day } = getFormatDateInfo(pattern);
    // The order of day and month depends on the reader's settings, so dates are given in ISO form.
    if (year || day) return format(number % 1 ? 'yyyy-mm-dd"T"hh:mm:ss' : 'yyyy-mm-dd', number + epochShift);
    const shown = format(pattern, number, { nbsp: false }).trim();
    // Some formats show the sign only by colour.
    return number < 0 && /[1-9]/.test(shown) && !/[-−(]/.test(shown) ? `-${shown}` : shown;
  } catch {
    return plain;
  }
}

/** A sheet's page header or footer without its codes for fonts, places and page numbers, if that leaves anything. */
export function pageHeaderLine(coded: string): string {
  const text = oneLine(
    coded.replace(/&(&|"[^"]*"|K\w{2}[\w+-]\w{3}|\d+|[A-Z])/gi, (_, code) => (code === '&' ? '&' : ' ')),
  );
  return /^(Page( of)?|[^\p{L}\p{N}]*)$/u.test(text) ? '' : `[Header or footer: ${text}]`;
}
