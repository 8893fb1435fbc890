// Finds the passages of a long text that hold some words, in any letter case and with or without accents.
import type { Extracted } from '../../content/files/sandbox/sandbox.ts';
import { escaped, plainLetters } from '../../content/text/matching.ts';
import { UserError } from '../../support/errors.ts';
import { PASSAGE_CHARS, PASSAGES } from '../../support/limits.ts';
import { paced } from '../../support/pacing.ts';
import { characterBoundary } from '../../support/text.ts';

export interface Passage {
  offset: number;
  page?: number | undefined;
  text: string;
}

type Text = Pick<Extracted, 'text' | 'pageStarts'>;

/** Searched in one go, so that other calls get their turn. */
const SLICE_CHARS = 50_000;
/** How far apart the words of one passage may be, and how much of it may come before them. */
const [REACH, LEAD] = [150, 100];

/** Where there are too many, those that hold the words as a phrase are given alone. */
export async function findPassages(
  reading: Text,
  words: string,
  offset: number,
): Promise<{ passages: Passage[]; isPhraseOnly: boolean; hasMore: boolean }> {
  const terms = [...plainLetters(words.normalize('NFC')).matchAll(/"([^"]+)"|[^\s"]+/g)]
    .map(([word, phrase = word]) => phrase.trim())
    .filter(Boolean);
  if (!terms.length) throw new UserError('find holds no word. Give the words to look for.');
  const isCommon = terms.length > 1 && (await search(reading, terms, 0)).length > PASSAGES;
  const isPhraseOnly = isCommon && (await search(reading, [terms.join(' ')], 0)).length > 0;
  const found = await search(reading, isPhraseOnly ? [terms.join(' ')] : terms, offset);
  return { passages: found.slice(0, PASSAGES), isPhraseOnly, hasMore: found.length > PASSAGES };
}

/** 12 is not found in 120, nor `a` in `and`. A line may end anywhere between words, or with a hyphen within one. */
function patternOf(term: string): string {
  const breakable = (word: string): string => [...word].map(escaped).join('(?:-?\\n)?');
  const isShort = /^[a-z]{1,2}$/.test(term);
  const edge = (letter = ''): string => {
    if (/\d/.test(letter)) return '\\d';
    return isShort ? '[a-z]' : '[]';
  };
  return `(?<!${edge(term[0])})${term.split(/\s+/).map(breakable).join('[\\s|]+')}(?!${edge(term.at(-1))})`;
}

/** One more than a page holds, if there are so many. */
async function search({ text, pageStarts }: Text, terms: string[], offset: number): Promise<Passage[]> {
  const [longest = '', ...others] = terms.toSorted((a, b) => b.length - a.length).map(patternOf);
  const [anchor, companions] = [new RegExp(longest, 'g'), others.map((pattern) => new RegExp(pattern))];
  const asPhrase = new RegExp(patternOf(terms.join(' ')));
  const passages: Passage[] = [];
  let covered = offset;
  for (let start = offset; start < text.length && passages.length <= PASSAGES; start += SLICE_CHARS) {
    const from = Math.max(0, start - REACH - LEAD);
    const original = text.slice(from, start + SLICE_CHARS + PASSAGE_CHARS * 4);
    // The numbers of pages are not the file's own words.
    const slice = await paced(() =>
      plainLetters(original.replace(/^\[Page \d+\]$/gm, (mark) => ' '.repeat(mark.length))),
    );
    for (const { index, 0: found } of slice.matchAll(anchor)) {
      if (from + index + found.length <= covered || from + index < start || from + index >= start + SLICE_CHARS)
        continue;
      const nearStart = Math.max(0, index - REACH);
      const around = slice.slice(nearStart, index + found.length + REACH);
      const near = companions.map((pattern) => pattern.exec(around));
      // Where the words follow as a phrase, the passage is that one's.
      if (near.includes(null) || nearStart + (asPhrase.exec(around)?.index ?? 0) > index) continue;
      const first = Math.min(index, ...near.map((match) => nearStart + (match?.index ?? 0)));
      const page = pageStarts.findLastIndex((pageStart) => pageStart <= from + index);
      const begin = Math.max(beginningBefore(original, first), Math.min(first, (pageStarts[page] ?? 0) - from));
      const last = Math.max(
        index + found.length,
        ...near.map((match) => nearStart + (match?.index ?? 0) + (match?.[0].length ?? 0)),
      );
      const passage = original.slice(
        begin,
        characterBoundary(original, Math.max(last, endingBefore(original, begin + PASSAGE_CHARS))),
      );
      covered = from + begin + passage.length;
      if (passages.push({ offset: from + begin, page: page < 0 ? undefined : page + 1, text: passage }) > PASSAGES)
        break;
    }
  }
  return passages;
}

/** The start of the line, or where that is far, of a word. */
function beginningBefore(text: string, at: number): number {
  const earliest = Math.max(0, at - LEAD);
  const lead = text.slice(earliest, at);
  if (lead.includes('\n')) return earliest + lead.lastIndexOf('\n') + 1;
  return earliest && characterBoundary(text, earliest + lead.indexOf(' ') + 1);
}

function endingBefore(text: string, at: number): number {
  return at >= text.length ? at : at - (/\s\S{0,30}$/.exec(text.slice(at - 31, at + 1))?.[0].length ?? 1) + 1;
}
