/** Text from outside as one short line that cannot steer a terminal. */
export function printable(text: string, maxLength = 200): string {
  const line = text.slice(0, maxLength * 4).replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]+/gu, ' ');
  return shorten(line.trim(), maxLength);
}

export function quoted(text: string): string {
  return `"${printable(text)}"`;
}

/** At most `maxLength` characters; a cut shows as an ellipsis. */
export function shorten(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : `${text.slice(0, characterBoundary(text, maxLength - 1)).trimEnd()}…`;
}

/** The nearest index at or before `index` that is not inside a surrogate pair. */
export function characterBoundary(text: string, index: number): number {
  return index > 0 && (text.codePointAt(index - 1) ?? 0) > 0xffff ? index - 1 : index;
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

export function isAscii(text: string): boolean {
  return /^\p{ASCII}*$/u.test(text);
}

const UNACCENTED: Record<string, string> = { ß: 'ss', ø: 'o', ł: 'l', đ: 'd', æ: 'ae', œ: 'oe', ı: 'i', ς: 'σ' };

/** Text without case or accents, for comparing. */
export function fold(text: string): string {
  const bare = text.normalize('NFKD').toLowerCase().replace(/\p{M}/gu, '');
  return bare.replace(/[ßøłđæœıς]/g, (letter) => UNACCENTED[letter] ?? letter);
}

export function megabytes(bytes: number): string {
  return `${Number((bytes / 1e6).toFixed(1))} MB`;
}
