// The lines with which mail programs introduce a quote. They are known by their shape, in any language.
import { wordsOf } from './lines.ts';

/** Lines from `start` up to `end`. */
export interface Stretch {
  start: number;
  end: number;
}

/** Whether a line names someone who has written in the conversation. */
export type NameTest = (line: string) => boolean;

const LABELLED = /^\**\p{L}[\p{L}\p{M} '’.-]{0,24}\**\s?[:：](?!\/\/)/u;
const ADDRESS = /[\w.+-]@[\w-]+\.\w/;
const [YEAR, TIME] = [/(?<!\d)(19|20)\d\d(?!\d)|\d[./]\d\d?[./]\d\d/, /\d[:.：h]\d\d(?![./]?\d)|\d[時时시] ?\d/];
/** A rule, or a title between two rules, such as "Original Message". */
const SEPARATOR = /^([-_=*—]{3,}|[-_=*—]{2,}.{1,60}[-_=*—]{2,})$/;
const [MOST_HEADER_LINES, ATTRIBUTION_CHARS, WRAPPED_CHARS] = [30, 300, 45];
/** Beside a name alone, an attribution has no more words than "On Monday … wrote". */
const BARE_ATTRIBUTION_WORDS = 5;

export function isSeparator(line: string): boolean {
  return SEPARATOR.test(line);
}

function hasDate(text: string): boolean {
  return YEAR.test(text) || TIME.test(text);
}

/** Copies of a message's From, Date and Subject, as Outlook and forwards have them. */
export function headerBlocks(lines: string[], namesAuthor: NameTest): Stretch[] {
  const blocks: Stretch[] = [];
  const isLabelled = (at: number): boolean => LABELLED.test(lines[at] ?? '');
  for (let first = 0; first < lines.length; first++) {
    const line = lines[first] ?? '';
    if (!isLabelled(first) || !(ADDRESS.test(line) || namesAuthor(line))) continue;
    const isSpaced = !lines[first + 1] && isLabelled(first + 2);
    let [start, end] = [first, first + 1];
    // A list of recipients or a long subject wraps.
    const goesOn = (at: number): boolean =>
      isLabelled(at) ||
      (!!lines[at] &&
        (isLabelled(at + 1) || ADDRESS.test(lines[at] ?? '')) &&
        (lines[at - 1]?.length ?? 0) > WRAPPED_CHARS) ||
      (isSpaced && !lines[at] && isLabelled(at + 1));
    while (end - first < MOST_HEADER_LINES && goesOn(end)) end++;
    const above = [1, 2, 3].find((count) => !isLabelled(first - count)) ?? 1;
    if (isSeparator(lines[first - above] ?? '')) start -= above - 1;
    const labelled = lines.slice(start, end).filter((text) => LABELLED.test(text));
    const marksOfDate = Math.max(0, ...labelled.map((text) => Number(YEAR.test(text)) + Number(TIME.test(text))));
    if (!marksOfDate || labelled.length + marksOfDate + Number(namesAuthor(line)) < 4) continue;
    blocks.push({ start: withSeparators(lines, start), end });
    first = end - 1;
  }
  return blocks;
}

/** Where "On Monday, Ann wrote:" starts above a line, or that line if there is none. It may be wrapped. */
export function attributionStart(lines: string[], below: number, namesAuthor: NameTest): number {
  const end = afterLastText(lines, below);
  if (isSeparator(lines[end - 1] ?? '')) return withSeparators(lines, end);
  const textFrom = (start: number): string => lines.slice(start, end).join(' ');
  const mayHaveWrapped = (at: number): boolean => {
    const line = lines[at] ?? '';
    return (
      line.length >= WRAPPED_CHARS &&
      !/[!?:：]$|\p{L}{4}\.$/u.test(line) &&
      (hasDate(line) || ADDRESS.test(line) || line.endsWith('<'))
    );
  };
  let start = end - 1;
  while (end - start < 3 && !YEAR.test(textFrom(start)) && mayHaveWrapped(start - 1)) start--;
  return start >= 0 && isAttribution(textFrom(start), namesAuthor) ? withSeparators(lines, start) : below;
}

function isAttribution(text: string, namesAuthor: NameTest): boolean {
  if (text.length > ATTRIBUTION_CHARS) return false;
  const [isStamped, hasAddress] = [YEAR.test(text) && TIME.test(text), ADDRESS.test(text)];
  if (!/[:：]\**$/.test(text)) return isStamped && hasAddress;
  const words = text
    .replace(/\S*@\S*|\]\(\S*/g, '')
    .split(/\s+/)
    .filter((word) => wordsOf(word).length && !/\d/.test(word));
  const isNamed = hasAddress || namesAuthor(text);
  return (
    isStamped ||
    (isNamed &&
      words.length <= BARE_ATTRIBUTION_WORDS + (hasDate(text) ? 6 : 0) &&
      !/[,;] \p{Ll}|, I\b/u.test(hasDate(text) ? '' : text))
  );
}

/** A ticket system heads each comment with its author and its time, on short lines of their own. */
export function bylineStart(lines: string[], below: number, namesAuthor: NameTest): number {
  let [start, hasStamp] = [below, false];
  for (let count = 0; count < 3; count++) {
    const at = afterLastText(lines, start) - 1;
    const line = lines[at] ?? '';
    const isStamp =
      TIME.test(line) && wordsOf(line).filter((word) => !/\d/.test(word)).length <= 5 && !/[.!?]$/.test(line);
    if (!isStamp && !(hasStamp && namesAuthor(line) && wordsOf(line).length <= 4)) break;
    [start, hasStamp] = [at, true];
    if (namesAuthor(line)) return withSeparators(lines, start);
  }
  return below;
}

function afterLastText(lines: string[], below: number): number {
  let end = below;
  while (end > 0 && !lines[end - 1]) end--;
  return end;
}

function withSeparators(lines: string[], start: number): number {
  const above = afterLastText(lines, start) - 1;
  return isSeparator(lines[above] ?? '') ? above : start;
}
