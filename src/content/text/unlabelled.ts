// The charset of a file that names none. A short one says too little by itself, so its message is asked too.
import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { shareOf } from '../../support/collections.ts';
import { decodeText, legacyCharset, wideEncoding } from './charset.ts';
import { foreignLines, guessCharset, isMostlyUtf8, isPlausible, likeness, SCRIPTS, WESTERN } from './charset-guess.ts';

export interface CharsetHints {
  /** The charset and some words of the message. */
  charset?: string | undefined;
  words?: string;
}

/** The accented letters of languages, by the charsets in which they are written. */
const LATIN: [charsets: string[], alphabets: string[]][] = [
  [
    [WESTERN, 'cp850', 'macintosh'],
    ['äöüßé', 'àâæçéèêëîïôœùûü', 'áéíñóúü', 'áâãàçéêíóôõú', 'àèéìòóù', 'åäöé', 'æøåé', 'áðéíóúýþæö', 'àçèéíïòóúü'],
  ],
  [
    ['windows-1250', 'cp852', 'iso-8859-2'],
    ['ąćęłńóśźż', 'áčďéěíňóřšťúůýž', 'áäčďéíĺľňóôŕšťúýž', 'áéíóöőúüű', 'čćđšž', 'ăâîşţ', 'äöüßé'],
  ],
  [['windows-1254', 'cp857'], ['çğıİöşüâ']],
  [['windows-1257'], ['ąčęėįšųūž', 'āčēģīķļņšūž', 'äöõüšž']],
];
const USUAL_SIGN = /^[\xa0€£§°«»–—‘’“”„…•·²³½×©®™µºª¿¡´]+$/;
const WORD = /[a-z]*(?:[^\p{ASCII}\xa0’´«»–—“”„…°º]+[a-z]*)+/giu;
/** What each kind of evidence adds to a fit of at most 1. */
const WEIGHT = {
  wordInMessage: 0.6,
  messageCharset: 0.3,
  scriptInMessage: 0.4,
  letterInMessage: 0.2,
  oneLanguage: 0.2,
  detected: 0.1,
  usual: 0.09,
};
const SAMPLE_BYTES = 4_000;

/** `guess` names the charset where another would have done nearly as well. */
export function decodeFile(
  bytes: Buffer,
  label: string | undefined,
  hints: CharsetHints,
): { text: string; guess?: string } {
  const declared = legacyCharset(label?.toLowerCase() ?? '');
  const isPlain = isAscii(bytes) || isUtf8(bytes) || wideEncoding(bytes, label?.toLowerCase()) || isMostlyUtf8(bytes);
  if (isPlain || (declared && isPlausible(iconv.decode(bytes.subarray(0, 64_000), declared), declared)))
    return { text: decodeText(bytes, label) };
  const { charset, isSure } = guessLegacyCharset(bytes, hints);
  return { text: iconv.decode(bytes, charset), guess: isSure ? undefined : charset };
}

export function guessLegacyCharset(
  bytes: Buffer,
  hints: CharsetHints,
  usual = WESTERN,
): { charset: string; isSure: boolean } {
  const sample = foreignLines(bytes).subarray(0, SAMPLE_BYTES);
  const [hinted, detected] = [legacyCharset(hints.charset?.toLowerCase() ?? ''), guessCharset(bytes)];
  const message = (hints.words ?? '').toLowerCase();
  const charsets = new Set([usual, ...LATIN.flatMap(([some]) => some), ...Object.keys(SCRIPTS), hinted ?? usual]);
  const asHinted = hinted && iconv.decode(sample, hinted);
  const scored = [...charsets].map((charset) => {
    const text = iconv.decode(sample, charset);
    const words = [...new Set(text.match(WORD))];
    const letters = [...new Set(text.toLowerCase().match(/(?!\p{ASCII})\p{L}/gu))];
    const inMessage = (some: string[]): number => shareOf(some, (one) => message.includes(one.toLowerCase()));
    const score =
      fitOf(charset, sample, words) +
      WEIGHT.wordInMessage * inMessage(words.filter(({ length }) => length > 1)) +
      WEIGHT.letterInMessage * inMessage(letters) +
      WEIGHT.scriptInMessage * Number(isWrittenIn(message, charset)) +
      // Nearly any mail is labelled Western by default, which says nothing.
      WEIGHT.messageCharset * Number(text === asHinted && hinted !== WESTERN) +
      WEIGHT.detected * Number(charset === detected) +
      WEIGHT.usual * Number(charset === usual);
    return { charset, text, score };
  });
  const [best, ...others] = scored.sort((a, b) => b.score - a.score);
  const isRival = ({ text, score }: (typeof scored)[number]): boolean =>
    text !== best?.text && score > (best?.score ?? 0) - WEIGHT.usual / 2;
  return { charset: best?.charset ?? usual, isSure: !others.some(isRival) && (best?.score ?? 0) > 0.6 };
}

/** How much the words look like those of a language that is written in this charset. */
function fitOf(charset: string, sample: Buffer, words: string[]): number {
  if (Object.hasOwn(SCRIPTS, charset)) return Math.min(1, likeness(sample.subarray(0, 1_000), charset) + 0.2);
  const alphabets = LATIN.find(([charsets]) => charsets.includes(charset))?.[1];
  if (!alphabets) return shareOf(words, (word) => /^\p{L}+$/u.test(word));
  const isSpeltWith = (alphabet: string) => (word: string) => {
    if (USUAL_SIGN.test(word)) return true;
    // A capital inside a word, or a long word of nothing but accented letters.
    if (/\p{Ll}(?!\p{ASCII})\p{Lu}|(?!\p{ASCII})\p{Ll}\p{Lu}{2}|^\P{ASCII}{3,}$/u.test(word)) return false;
    return [...word.replace(/[a-z]/gi, '')].every(
      (letter) => alphabet.includes(letter) || alphabet.includes(letter.toLowerCase()),
    );
  };
  const inAny = shareOf(words, (word) => alphabets.some((alphabet) => isSpeltWith(alphabet)(word)));
  const inOne = Math.max(...alphabets.map((alphabet) => shareOf(words, isSpeltWith(alphabet))));
  return words.length ? inAny * (1 - WEIGHT.oneLanguage) + inOne * WEIGHT.oneLanguage : 1;
}

function isWrittenIn(text: string, charset: string): boolean {
  const { common, other } = SCRIPTS[charset] ?? {};
  return (common ?? other)?.test(text) ?? false;
}
