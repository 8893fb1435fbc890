/** Text from outside as one short line that cannot steer a terminal. */
export function printable(text: string, maxLength = 200): string {
  const line = text.slice(0, maxLength * 4).replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]+/gu, ' ');
  return shorten(line.trim(), maxLength);
}

/** Joiners shape emoji, Persian and Indic text, and a selector follows many an emoji. Elsewhere they carry nothing. */
const UNSEEN =
  /(?![\t\n]|(?<=[\p{Extended_Pictographic}#*\d])\ufe0f|(?<=[^\p{ASCII}\u200c\u200d])[\u200c\u200d](?=[^\p{ASCII}\u200c\u200d]))[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]/gu;

/** The whole of a text for a terminal, with each control or invisible character spelt out. */
export function harmless(text: string): string {
  return text.replace(UNSEEN, (sign) => `<U+${sign.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}>`);
}

/** JSON leaves these as they are, and a terminal would obey them. */
export function harmlessJson(json: string): string {
  return json.replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, jsonEscape);
}

export function jsonEscape(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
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
