import { groupBy } from '../support/collections.ts';
import { TimeUp, UserError } from '../support/errors.ts';
import { scaledToResult } from '../support/settings.ts';
import { printable, quoted, shorten } from '../support/text.ts';
import type { Folder } from './folder.ts';

export type Place = Pick<Folder, 'account' | 'mailbox'>;
export type Progress = (done: number, total: number) => void;

interface Gap {
  where: string;
  sentence: string;
  /** What is left out is known to be there, so a total can include it. */
  isCounted: boolean;
}

const NAMES_SHOWN = 8;
const SENTENCES_SHOWN = 8;

/** What one call has left out. Work over many places goes through here: one that fails is noted, and the rest go on. */
export class Gaps {
  private readonly gaps = new Map<string, Gap>();
  private readonly failures: UserError[] = [];
  private readonly steps = { done: 0, total: 0 };

  constructor(
    private readonly signal: AbortSignal,
    private readonly namesAccounts: boolean,
    private readonly onProgress?: Progress,
  ) {}

  /** Nothing is left out that a total would miss. */
  get allowTotal(): boolean {
    return [...this.gaps.values()].every(({ isCounted }) => isCounted);
  }

  /** The results of the places that worked, in their order. All are worked on at once. */
  async each<P extends Place, T>(places: P[], verb: string, task: (place: P) => Promise<T>): Promise<T[]> {
    const isLong = places.length > 1;
    if (isLong) this.steps.total += places.length;
    const attempts = places.map(async (place) => {
      const result = await this.attempt(this.nameOf(place), verb, () => task(place));
      if (isLong) this.onProgress?.(++this.steps.done, this.steps.total);
      return result;
    });
    return (await Promise.all(attempts)).flat(1) as T[];
  }

  /** The same for things that lie in folders. `task` gets those of one folder. */
  async byFolder<I extends { folder: Folder }, T>(
    items: I[],
    verb: string,
    task: (items: I[], folder: Folder) => Promise<T[]>,
  ): Promise<T[]> {
    const groups = groupBy(items, ({ folder }) => folder);
    return (await this.each([...groups.keys()], verb, (folder) => task(groups.get(folder) ?? [], folder))).flat(1);
  }

  /** The result in a list of one, or an empty list and a gap. */
  async attempt<T>(where: string, verb: string, task: () => Promise<T>): Promise<[T] | []> {
    try {
      return [await task()];
    } catch (error) {
      this.signal.throwIfAborted();
      if (!(error instanceof UserError)) throw error;
      this.fail(where, verb, error);
      return [];
    }
  }

  fail(where: string, verb: string, error: UserError, isCounted = false): void {
    this.failures.push(error);
    const reason =
      error instanceof TimeUp
        ? 'The deadline came first. Try again; search_messages is faster with a mailbox named.'
        : printable(error.message, 400);
    this.note(where, `Not ${verb}: $. ${reason}`, isCounted);
  }

  /** Records something that was left out. `$` in the sentence stands for the places that it is true of. */
  note(place: Place | string, sentence: string, isCounted = false): void {
    const where = typeof place === 'string' ? place : this.nameOf(place);
    this.gaps.set(`${isCounted} ${where} ${sentence}`, { where, sentence, isCounted });
  }

  /** Nothing done is a failure, not an empty result. */
  assertAny(results: unknown[]): void {
    const [first, ...others] = this.failures;
    if (results.length || !first) return;
    throw others.every(({ message }) => message === first.message) ? first : new UserError(this.sentences()?.join(' '));
  }

  sentences(): string[] | undefined {
    const sentences = [...groupBy(this.gaps.values(), ({ sentence }) => sentence)].map(([sentence, gaps]) => {
      const names = [...new Set(gaps.map(({ where }) => where))];
      const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
      return sentence.replace('$', () => shorten(names.slice(0, NAMES_SHOWN).join(', '), 300) + more);
    });
    const unsaid = sentences.splice(scaledToResult(SENTENCES_SHOWN)).length;
    if (unsaid) sentences.push(`There were ${unsaid} more failures.`);
    return sentences.length ? sentences : undefined;
  }

  nameOf({ account, mailbox }: Place): string {
    return quoted(mailbox.name) + (this.namesAccounts ? ` in ${quoted(account.name)}` : '');
  }
}

export function accountPlace({ name }: { name: string }): string {
  return `the account ${quoted(name)}`;
}
