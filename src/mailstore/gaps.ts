import type { Mailbox } from '../imap/commands/list.ts';
import { type Call, TimeUp } from '../mail/call.ts';
import { groupBy } from '../support/collections.ts';
import { UserError } from '../support/errors.ts';
import { SESSIONS_PER_ACCOUNT } from '../support/limits.ts';
import { Semaphore } from '../support/semaphore.ts';
import { printable, quoted, shorten } from '../support/text.ts';
import type { AccountView } from './mail-account.ts';

export interface Place {
  view: AccountView;
  mailbox: Mailbox;
}

const NAMES_SHOWN = 8;
const SENTENCES_SHOWN = 8;

/** Work over many mailboxes, in which one that fails is reported and the rest go on. */
export class Survey {
  private readonly gaps: { where: string; sentence: string }[] = [];
  private firstError: UserError | undefined;
  private readonly turns = new Map<AccountView, Semaphore>();

  constructor(private readonly call: Call) {}

  get isComplete(): boolean {
    return this.gaps.length === 0;
  }

  /** The results of the places that worked, in their order. Other calls get their turn between two places. */
  async visit<P extends Place, T>(places: P[], verb: string, task: (place: P) => Promise<T>): Promise<T[]> {
    if (places.length > 1) this.call.progress(0, places.length);
    const visits = places.map((place) => {
      const turns = this.turns.get(place.view) ?? new Semaphore(SESSIONS_PER_ACCOUNT);
      this.turns.set(place.view, turns);
      return turns.take(async () => {
        const result = await this.attempt(this.nameOf(place), verb, () => task(place));
        if (places.length > 1) this.call.progress(1);
        return result;
      });
    });
    return (await Promise.all(visits)).flat(1) as T[];
  }

  /** The results of the accounts that worked. */
  async visitAccounts<T>(verb: string, task: (view: AccountView) => Promise<T>): Promise<T[]> {
    const visits = this.call.entries.map((entry) =>
      this.attempt(`the account ${quoted(entry.name)}`, verb, () => task(this.call.viewOf(entry))),
    );
    return (await Promise.all(visits)).flat(1) as T[];
  }

  /** Records something that was left out. `$` in the sentence stands for the places that it is true of. */
  note(place: Place | string, sentence: string): void {
    this.gaps.push({ where: typeof place === 'string' ? place : this.nameOf(place), sentence });
  }

  /** Nothing done is a failure, not an empty result. */
  assertAny(results: unknown[]): void {
    if (results.length || !this.firstError) return;
    throw this.gaps.length === 1 ? this.firstError : new UserError(this.incomplete()?.join(' '));
  }

  incomplete(): string[] | undefined {
    const sentences = [...groupBy(this.gaps, ({ sentence }) => sentence)].map(([sentence, gaps]) => {
      const names = [...new Set(gaps.map(({ where }) => where))];
      const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : '';
      return sentence.replace('$', () => shorten(names.slice(0, NAMES_SHOWN).join(', '), 300) + more);
    });
    const unsaid = sentences.splice(SENTENCES_SHOWN).length;
    if (unsaid) sentences.push(`There were ${unsaid} more failures.`);
    return sentences.length ? sentences : undefined;
  }

  private async attempt<T>(where: string, verb: string, task: () => Promise<T>): Promise<[T] | []> {
    try {
      return [await task()];
    } catch (error) {
      this.call.signal.throwIfAborted();
      if (!(error instanceof UserError)) throw error;
      this.firstError ??= error;
      const reason =
        error instanceof TimeUp
          ? 'The deadline came first. Try again; search_messages is faster with a mailbox named.'
          : printable(error.message, 400);
      this.note(where, `Not ${verb}: $. ${reason}`);
      return [];
    }
  }

  private nameOf({ view, mailbox }: Place): string {
    return quoted(mailbox.name) + (this.call.hasSeveralAccounts ? ` in ${quoted(view.account.name)}` : '');
  }
}
