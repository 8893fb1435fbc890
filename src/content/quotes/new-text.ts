// What each message of a conversation adds. Text goes only where an earlier message is seen to hold it.
import { COMPARED_CHARS } from '../../support/limits.ts';
import type { Address } from '../mime/addresses.ts';
import { Evidence, Kind, type Source } from './evidence.ts';
import { type Line, lettered, wordsOf } from './lines.ts';
import { repeatedLines } from './repeats.ts';
import { Signatures } from './signatures.ts';

export interface Said {
  text: string;
  /** Where the sender's own text ends. An invitation or an attached message after it always stays. */
  ownLength: number;
  author: Address | undefined;
  /** A draft was never sent, so nothing quotes it. */
  isDraft: boolean;
}

/** The messages are given oldest first. */
export function newTexts(messages: Said[]): string[] {
  const transcript = new Transcript();
  return messages.map((message) => transcript.add(message));
}

class Transcript {
  private readonly evidence = new Evidence();
  private readonly signatures = new Map<string, Signatures>();
  private readonly nameWords = new Set<string>();

  add({ text, ownLength, author = { name: '', address: '' }, isDraft }: Said): string {
    const compared = text.length > COMPARED_CHARS ? text.slice(0, text.lastIndexOf('\n', COMPARED_CHARS) + 1) : text;
    const message = lettered(compared);
    const { letters } = message;
    const lines = message.lines.slice(0, compared.slice(0, ownLength).split('\n').length);
    const namesAuthor = (line: string): boolean => wordsOf(line.slice(0, 300)).some((word) => this.nameWords.has(word));
    const history = repeatedLines({ ...message, lines }, this.evidence, namesAuthor);

    const ownWords = wordsOf(author.name || author.address.replace(/@.*/, '')).filter((word) => !/^[a-z]$/.test(word));
    const signatures = this.signatures.get(author.address.toLowerCase()) ?? new Signatures(ownWords);
    const passages = ownPassages(lines, history);
    const signature = new Set(passages.flatMap((passage, n) => signatures.repeatedIn(passage, letters, n === 0)));

    if (!isDraft) {
      for (const passage of passages) signatures.add(passage, letters);
      for (const word of ownWords) this.nameWords.add(word);
      this.signatures.set(author.address.toLowerCase(), signatures);
      this.evidence.add(sourceOf(letters, lines, history, signature), message);
    }
    if (!history.size && !signature.size) return text;
    const kept = message.lines.filter((line, n) => !history.has(n) && !signature.has(line));
    return (
      tidy(kept.map((line) => line.text).join('\n')) + (compared === text ? '' : `\n${text.slice(compared.length)}`)
    );
  }
}

/** The stretches of unmarked lines between the quotes. */
function ownPassages(lines: Line[], history: Set<number>): Line[][] {
  const passages: Line[][] = [[]];
  for (const [n, line] of lines.entries()) {
    if (!line.isMarked && !history.has(n)) passages.at(-1)?.push(line);
    else if (passages.at(-1)?.length) passages.push([]);
  }
  return passages.filter((passage) => passage.some(({ content }) => content));
}

function sourceOf(letters: string, lines: Line[], history: Set<number>, signature: Set<Line>): Source {
  const source: Source = { letters, kinds: new Uint8Array(letters.length), sizes: [0, 0, 0] };
  let isSigned = false;
  for (const [n, line] of lines.entries()) {
    isSigned ||= line.text === '--';
    const kept = line.isMarked || isSigned || signature.has(line) ? Kind.other : Kind.own;
    const kind = history.has(n) ? Kind.history : kept;
    source.kinds.fill(kind, line.start, line.end);
    source.sizes[kind] += line.end - line.start;
  }
  return source;
}

/** Without the blank lines and rules that stood around what was removed. */
function tidy(text: string): string {
  const lines = text.replace(/\n{3,}/g, '\n\n').split('\n');
  const last = lines.findLastIndex((line) => !/^[>\s]*([-_=]{2,})?$/.test(line));
  return lines
    .slice(0, last + 1)
    .join('\n')
    .replace(/^\n+/, '');
}
