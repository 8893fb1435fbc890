// Finds the blocks of a message that repeat earlier ones, and which of their lines a reader can do without.
import { sum } from '../../support/collections.ts';
import { ANCHOR, type Evidence, endIn, holdWholeMessage, type Run } from './evidence.ts';
import { attributionStart, bylineStart, headerBlocks, type NameTest, type Stretch } from './introductions.ts';
import { type Lettered, type Line, sizeOf } from './lines.ts';

/** Neighbouring lines that were all said before. */
interface Block extends Stretch {
  /** Where the lines that introduce it start. */
  head: number;
  runs: Run[];
  isMarked: boolean;
}

/** Of a quote with an answer typed into it, this many letters stay above the answer. */
const PASSAGE_LETTERS = 600;
/** Less than this, with no mark and no introduction, is said again rather than quoted. */
const LEAST_UNMARKED = 25;

/** The numbers of the lines that can go. */
export function repeatedLines(message: Lettered, evidence: Evidence, namesAuthor: NameTest): Set<number> {
  const { lines } = message;
  const gone = new Set<number>();
  const remove = (start: number, end: number): void => {
    for (let at = start; at < end; at++) gone.add(at);
  };
  const quotes = quotesOf(blocksOf(message, evidence, namesAuthor), lines);
  const answeredSources = quotes.map((quote, n) =>
    isAnswered(quote, quotes[n + 1], lines) ? quote[0]?.runs[0]?.source : undefined,
  );
  for (const [n, quote] of quotes.entries()) {
    const source = answeredSources[n];
    const alternates = source && answeredSources.indexOf(source) !== answeredSources.lastIndexOf(source);
    const isNeeded = source && (alternates || !holdWholeMessage(quote.flatMap(({ runs }) => runs)));
    let holdsAnswers = false;
    for (const [place, block] of quote.entries()) {
      const below = nextText(lines, block.end, quote[place + 1]?.head ?? quotes[n + 1]?.[0]?.head);
      const isAnsweredWithin: boolean =
        below?.isMarked === block.isMarked &&
        !(holdWholeMessage(block.runs) && !holdsAnswers && !resumes(block, quote[place + 1]));
      holdsAnswers ||= isAnsweredWithin;
      if (isAnsweredWithin) remove(block.start, passageStart(block, lines));
      else if (!isNeeded || !block.isMarked) remove(block.head, block.end);
    }
  }
  return gone;
}

function blocksOf(message: Lettered, evidence: Evidence, namesAuthor: NameTest): Block[] {
  const { lines } = message;
  const contents = lines.map(({ content }) => content);
  const runsOn = repeatsByLine(message, evidence);
  const headerStarts = new Map<number, number>();
  for (const { start, end } of headerBlocks(contents, namesAuthor)) {
    if (lines.slice(start, end).every((line, n) => !sizeOf(line) || runsOn[start + n])) continue;
    const next = lines.indexOf(nextText(lines, end) as Line, end);
    runsOn.fill(undefined, start, end);
    headerStarts.set(next, start);
  }
  const blocks: Block[] = [];
  for (const [n, line] of lines.entries()) {
    const [runs, last] = [runsOn[n], blocks.at(-1)];
    if (!runs) continue;
    const isIntroduced = (head: number): boolean => head < n;
    const head =
      [
        headerStarts.get(n) ?? n,
        attributionStart(contents, n, namesAuthor),
        line.isMarked ? n : bylineStart(contents, n, namesAuthor),
      ].find(isIntroduced) ?? n;
    const goesOn = last && !nextText(lines, last.end, head);
    // A line that was wrapped again has lost its mark, and is known by the run that it shares with the line above.
    if (
      goesOn &&
      (line.isMarked === last.isMarked || isIntroduced(head) || (runs[0] && runs[0] === last.runs.at(-1)))
    ) {
      last.end = n + 1;
      last.isMarked ||= line.isMarked;
      last.runs.push(...runs.filter((run) => run !== last.runs.at(-1)));
    } else {
      blocks.push({
        head: Math.max(head, last?.end ?? 0),
        start: n,
        end: n + 1,
        runs: [...runs],
        isMarked: line.isMarked,
      });
    }
  }
  for (const block of blocks) while (lines[block.end]?.isMarked && !lines[block.end]?.content) block.end++;
  return blocks;
}

/** For each line that was said before, the runs that cover it. */
function repeatsByLine(message: Lettered, evidence: Evidence): (Run[] | undefined)[] {
  const runs = evidence.runsIn(message);
  let next = 0;
  return message.lines.map((line) => {
    const { start, end, isMarked } = line;
    while ((runs[next]?.end ?? end) <= start && next < runs.length) next++;
    const own: Run[] = [];
    for (let at = next; (runs[at]?.start ?? end) < end; at++) own.push(runs[at] as Run);
    const covered = sum(own.map((run) => Math.min(end, run.end) - Math.max(start, run.start)));
    if (end > start && covered === end - start) return own;
    const [before, after] = [runs[next - 1], runs[next]];
    const isInserted = before && after?.source === before.source && after.at === endIn(before);
    const isShortQuote = isMarked && end > start && end - start < ANCHOR && !isInserted;
    return isShortQuote && evidence.hasShortLine(message.letters.slice(start, end)) ? [] : undefined;
  });
}

/** A quote is the blocks of one marked stretch, or those under one introduction. The other blocks are no quotes. */
function quotesOf(blocks: Block[], lines: Line[]): Block[][] {
  const quotes: Block[][] = [];
  const firstText = lines.findIndex(sizeOf);
  for (const block of blocks) {
    const quote = quotes.at(-1);
    const last = quote?.at(-1);
    const isWithin =
      last?.isMarked === block.isMarked &&
      (block.isMarked
        ? lines.slice(last.end, block.head).every((line) => line.isMarked || !sizeOf(line))
        : resumes(last, block) ||
          (quote?.[0]?.head !== quote?.[0]?.start && lettersIn(block, lines) >= LEAST_UNMARKED));
    const isWholeAndApart =
      block.start > firstText && lettersIn(block, lines) >= LEAST_UNMARKED && holdWholeMessage(block.runs, 1);
    if (isWithin) quote?.push(block);
    else if (block.isMarked || block.head < block.start || isWholeAndApart) quotes.push([block]);
  }
  return quotes;
}

/** The second goes on with the message at about the point where the first left it. */
function resumes(first: Block, second: Block | undefined): boolean {
  const [before, after] = [first.runs.at(-1), second?.runs[0]];
  return (
    !!before && after?.source === before.source && after.at >= before.at && after.at - endIn(before) < PASSAGE_LETTERS
  );
}

/** New, unmarked text follows it, and is not a signature by its own mark. */
function isAnswered(quote: Block[], next: Block[] | undefined, lines: Line[]): boolean {
  const last = quote.at(-1) as Block;
  const below = lines.slice(last.end, next?.[0]?.head).find((line) => !line.isMarked && line.content);
  return last.isMarked && !!below && !/^(--|[-_]{5,})$/.test(below.content);
}

function nextText(lines: Line[], from: number, until = lines.length): Line | undefined {
  for (let at = from; at < until; at++) if (sizeOf(lines[at] as Line)) return lines[at];
  return undefined;
}

function lettersIn({ start, end }: Stretch, lines: Line[]): number {
  return (lines[end - 1]?.end ?? 0) - (lines[start]?.start ?? 0);
}

function passageStart({ start, end }: Block, lines: Line[]): number {
  let at = end - 1;
  while (at > start && lettersIn({ start: at - 1, end }, lines) <= PASSAGE_LETTERS) at--;
  return at;
}
