const ROMAN = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

/** A list item's number in the style that HTML names `a`, `A`, `i` or `I`; in any other, as digits. */
export function numeral(number: number, style: string | undefined): string {
  const inCase = (text: string): string => (style === style?.toUpperCase() ? text.toUpperCase() : text);
  if (/^a$/i.test(style ?? '') && number >= 1 && number <= 26) return inCase(String.fromCharCode(96 + number));
  if (!/^i$/i.test(style ?? '') || !(number >= 1 && number < 4_000)) return String(number);
  let rest = number;
  const letters = ROMAN.map(([letter, value]) => {
    const times = Math.floor(rest / value);
    rest %= value;
    return letter.repeat(times);
  });
  return inCase(letters.join(''));
}
