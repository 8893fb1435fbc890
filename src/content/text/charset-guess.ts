import chardet from 'chardet';
import iconv from 'iconv-lite';
import { sum } from '../../support/collections.ts';

export const WESTERN = 'windows-1252';
const SAMPLE_CHARS = 16_000;

const CYRILLIC = { common: /[оеаинтсрвлкмдпуяыьі]/, other: /\p{sc=Cyrillic}/u };
const JAPANESE = { common: /[ぁ-んァ-ー、。]/, other: /\p{sc=Han}/u };

/**
 * What everyday text looks like in each charset of another script. The detection library needs a few sentences, and
 * subjects and file names are shorter. The usual Han characters are those with these first bytes.
 */
export const SCRIPTS: Record<string, { common?: RegExp; other: RegExp; usualLeads?: [number, number] }> = {
  'windows-1251': CYRILLIC,
  'koi8-r': CYRILLIC,
  'iso-8859-5': CYRILLIC,
  cp866: CYRILLIC,
  gb18030: { other: /[\p{sc=Han}，。：！？]/u, usualLeads: [0xb0, 0xd7] },
  big5: { other: /[\p{sc=Han}，。：！？]/u, usualLeads: [0xa4, 0xc6] },
  shift_jis: { ...JAPANESE, usualLeads: [0x88, 0x98] },
  'euc-jp': { ...JAPANESE, usualLeads: [0xb0, 0xcf] },
  cp949: {
    common: /[이다는의에하고을가지기로한사서리도자니를대어인시정수보일요세스트안습입합해있나아]/,
    other: /\p{sc=Hangul}/u,
  },
  'windows-1253': { common: /[αοιετσνηυρπκμλάέίόή]/, other: /\p{sc=Greek}/u },
  'iso-8859-7': { common: /[αοιετσνηυρπκμλάέίόή]/, other: /\p{sc=Greek}/u },
  'windows-1255': { common: /[יוהלארמתבש]/, other: /\p{sc=Hebrew}/u },
  'windows-1256': { common: /[اليمونهربتعكفح]/, other: /\p{sc=Arabic}/u },
  'windows-874': { common: /[านรอกเงมยลวดทสัี่้บ]/u, other: /\p{sc=Thai}/u },
};

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}

/** Other scripts, read as Western, come out as runs of accented letters and odd signs. */
function looksWestern(text: string): boolean {
  const runs = (text.match(/[^\p{ASCII}\xa0]{3,}|(?:[ƒ‚].){2,}/gu) ?? []).filter(
    (run) => /[À-ÿƒ‚]/.test(run) && new Set(run).size > 2,
  );
  const inRuns = sum(runs.map(({ length }) => length));
  const [foreign, odd] = [count(text, /\P{ASCII}/gu), count(text, /[¢¤¥¦¨¬¯³¸¹¼¾ƒ†‡ˆ‰‹˜Ÿ\ufffd]/g)];
  return (inRuns < 4 || inRuns * 2 < foreign) && (odd < 4 || odd * 4 < foreign);
}

/** False where decoding gave what no one writes, which means that the charset is wrong. */
export function isPlausible(text: string, charset: string): boolean {
  const sample = text.slice(0, SAMPLE_CHARS * 4);
  if (count(sample, /\ufffd/g) > 1 + count(sample, /\P{ASCII}/gu) / 20) return false;
  if (charset === WESTERN) return looksWestern(sample);
  // KOI8 and Windows-1251 swap capitals and small letters when one is read as the other.
  return count(sample, /[а-я][А-Я]{2}/g) <= count(sample, /[А-Я][а-я]{2}/g);
}

export function isMostlyUtf8(bytes: Buffer): boolean {
  const sample = bytes.toString('utf8', 0, SAMPLE_CHARS * 4);
  return count(sample, /\ufffd/g) * 4 < count(sample, /\P{ASCII}/gu);
}

/** The first lines that are not ASCII. Markup and English around the foreign words would drown them. */
export function foreignLines(bytes: Buffer): Buffer {
  const start = Math.max(0, bytes.findIndex((byte) => byte > 0x7f) - 200);
  const lines = bytes.toString('latin1', start, start + SAMPLE_CHARS * 4).split(/\n|<[^<>]*>/);
  const foreign = lines.filter((line) => /[\x80-\xff]/.test(line));
  return Buffer.from(foreign.join('\n').slice(0, SAMPLE_CHARS), 'latin1');
}

/** The likeliest charset of bytes that are not UTF-8, if any is likely. */
export function guessCharset(bytes: Buffer): string | undefined {
  const sample = foreignLines(bytes);
  const widened = (name: string): string =>
    name.toLowerCase().replace('euc-kr', 'cp949').replace('iso-8859-8', 'windows-1255');
  const confidences = new Map(chardet.analyse(sample).map(({ name, confidence }) => [widened(name), confidence]));

  const scripts = looksWestern(iconv.decode(sample, WESTERN)) ? [] : Object.keys(SCRIPTS);
  const scoreOf = (charset: string): number =>
    likeness(sample.subarray(0, 1_000), charset) + (confidences.get(charset) ?? 0) / 500;
  const [best] = scripts.map((charset) => ({ charset, score: scoreOf(charset) })).sort((a, b) => b.score - a.score);
  if (best && best.score > 0.4) return best.charset;
  // A few accents say little, and most such mail is Western.
  const [latin, confidence = 0] =
    [...confidences].find(([name]) => /^(windows-125[024]|iso-8859-[129])$/.test(name)) ?? [];
  return confidence >= 30 && latin !== 'iso-8859-1' ? latin : undefined;
}

/** From 1 for text of nothing but its script's commonest letters, down to below 0 for noise. */
export function likeness(sample: Buffer, charset: string): number {
  const { common, other, usualLeads: [first, last] = [0, 0] } = SCRIPTS[charset] ?? { other: /$^/ };
  const text = iconv.decode(sample, charset).replace(/\ufffd$/, sample.length < 1_000 ? '$&' : '');
  const weights = (text.match(/[^\p{ASCII}\xa0«»–—“”„…№]/gu) ?? []).map((letter): number => {
    if (common?.test(letter)) return 1;
    if (!other.test(letter)) return -1;
    const [lead = 0, trail = 0] = last ? iconv.encode(letter, charset) : [];
    return last && lead >= first && lead <= last && (charset !== 'gb18030' || trail > 0xa0) ? 0.72 : 0.5;
  });
  // A capital inside a word, a final form before its end, or another script inside a Latin word.
  const misplaced = count(text, /(?=\P{ASCII}{2})\p{Ll}\p{Lu}|[ςךםןףץ]\p{L}|[a-z][^\P{L}\p{sc=Latin}]/gu);
  return (sum(weights) - misplaced * 2) / Math.max(1, weights.length);
}
