import { fold } from '../../support/text.ts';

const ENGLISH = 'january february march april may june july august september october november december'.split(' ');
/** Where two languages have one name for different months, the earlier here wins. */
const LANGUAGES = 'es de fr it pt nl pl sv da nb fi cs sk hu ro tr ca id el ru uk bg he ar th sl et lv lt hr'.split(
  ' ',
);

let foreignNames: [name: string, month: number][] | undefined;

/** From 0 for January, or -1. The name may be cut short, as mail programs do. */
export function monthNamed(written: string): number {
  const name = fold(written);
  const english = ENGLISH.findIndex((month) => month.startsWith(name));
  if (english >= 0) return english;
  foreignNames ??= LANGUAGES.flatMap(namesIn);
  const exact = foreignNames.find(([other]) => other === name);
  const begun = new Set(foreignNames.filter(([other]) => other.startsWith(name)).map(([, month]) => month));
  return exact?.[1] ?? (begun.size === 1 ? ([...begun][0] ?? -1) : -1);
}

function namesIn(language: string): [string, number][] {
  return (['short', 'long'] as const).flatMap((month) => {
    const format = new Intl.DateTimeFormat(language, { day: 'numeric', month, timeZone: 'UTC', calendar: 'gregory' });
    return ENGLISH.map((_, n): [string, number] => {
      const name = format.formatToParts(Date.UTC(2001, n, 15)).find(({ type }) => type === 'month')?.value ?? '';
      return [fold(name).replace(/^de? |^d’|\./g, ''), n];
    });
  });
}
