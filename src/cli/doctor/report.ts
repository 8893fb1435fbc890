import { homedir } from 'node:os';
import { ConnectFailure } from '../../imap/failures.ts';
import { messageOf } from '../../support/errors.ts';
import { printable } from '../../support/text.ts';

export interface Check {
  account?: string;
  step: string;
  ok: boolean;
  ms: number;
  detail?: string;
  /** Given for a failure, and for a step that passed with a warning. */
  fix?: string;
}

export type Finding = Pick<Check, 'detail' | 'fix'>;

/** The checks made so far, in words that are safe to paste into a bug report. */
export class Report {
  readonly checks: Check[] = [];
  account: string | undefined;
  private readonly privateWords = [homedir()];
  private lastAt = performance.now();

  constructor(private readonly onCheck: (check: Check) => void) {}

  get ok(): boolean {
    return this.checks.every(({ ok }) => ok);
  }

  /** For the account that is being checked. */
  hasFailed(step: string): boolean {
    return this.checks.some((check) => check.account === this.account && check.step === step && !check.ok);
  }

  keepPrivate(word: string): void {
    this.privateWords.push(word);
  }

  /** Whether the step passed. Its time counts from the step before. */
  async run(step: string, check: () => Promise<Finding>): Promise<boolean> {
    try {
      this.add(step, true, await check());
      return true;
    } catch (error) {
      this.fail(step, error);
      return false;
    }
  }

  fail(step: string, error: unknown): void {
    // Every expected failure is a sentence of cause, then one of what to do.
    const [, detail = messageOf(error), fix] = /^(.*?[.;]) ((?:[A-Z]|run ).*)$/s.exec(messageOf(error)) ?? [];
    if (error instanceof ConnectFailure) this.add(step, false, { detail: `${error.problem}.`, fix: error.fix });
    else
      this.add(step, false, {
        detail: detail.replace(/;$/, ''),
        fix: fix ?? 'Try again; if it goes on, please report it as a bug.',
      });
  }

  add(step: string, ok: boolean, { detail, fix }: Finding = {}): void {
    const ms = Math.round(performance.now() - this.lastAt);
    this.lastAt = performance.now();
    const check = {
      account: this.account,
      step,
      ok,
      ms,
      detail: detail && this.masked(detail),
      fix: fix && this.masked(fix),
    };
    this.checks.push(check);
    this.onCheck(check);
  }

  private masked(text: string): string {
    const words = this.privateWords
      .filter(({ length }) => length > 1)
      .map((word) => word.replace(/[.*+?^${}()|[\]\\]/g, '\\$&'));
    return printable(
      text.replace(new RegExp(`[^\\s"<]+@[^\\s">]+|(?<![\\w-])(${words.join('|') || '(?!)'})(?![\\w-])`, 'gi'), '***'),
      1_000,
    );
  }
}
