// Reads a query into a tree of terms. OR binds tighter than a space, and a minus tighter still.
import { UserError } from '../../support/errors.ts';
import { QUERY_DEPTH, QUERY_TERMS } from '../../support/limits.ts';
import { printable } from '../../support/text.ts';

export interface Term {
  kind: 'term';
  /** In lower case, and empty for a word or a phrase. It need not be a known one. */
  operator: string;
  value: string;
  isQuoted: boolean;
  /** As it was written, and where. */
  written: string;
  at: number;
}

export type Expression = Term | { kind: 'and' | 'or'; of: Expression[] } | { kind: 'not'; of: Expression };

export const KNOWN_SYNTAX =
  'A query knows words, "phrases", OR, -, parentheses, from: to: cc: bcc: subject: body: filename: list: larger: smaller: after: before: newer_than: older_than: in: has:attachment, and is: with unread, read, flagged, bulk, unanswered or awaiting.';

const OPERATOR = /^([a-z][a-z\d_]+):/i;
/** People put a space after these. After `Re:` it is only text. */
const MAY_BE_SPACED = /^(from|to|cc|bcc|subject|body|is|has|after|before|filename|larger|smaller)$/;
const PHRASE = /^(?:["“„«]([^"“”»]*)["”“»]|['‘]([^'‘’]+)['’](?!\w))/;
const CLOSERS = new Map(Object.entries({ '(': ')', '{': '}' }));

export function queryError(query: string, at: number, problem: string): UserError {
  const place = `${printable(query.slice(Math.max(0, at - 30), at))} ▶${printable(query.slice(at), 30)}`.trim();
  return new UserError(`${problem}, at character ${at + 1} of the query: ${place}\n${KNOWN_SYNTAX}`);
}

export function parseQuery(query: string): Expression {
  return new QueryParser(query).all();
}

class QueryParser {
  private at = 0;
  private terms = 0;

  constructor(private readonly query: string) {}

  all(): Expression {
    const expression = this.sequence('and', '', 0);
    if (this.rest) this.fail('This bracket closes nothing');
    return expression;
  }

  private get rest(): string {
    return this.query.slice(this.at);
  }

  /** `operator` is that of a group such as `from:(ann OR bob)`. */
  private sequence(kind: 'and' | 'or', operator: string, depth: number): Expression {
    if (depth > QUERY_DEPTH) this.fail(`The query is nested over ${QUERY_DEPTH} deep, the limit`);
    const of: Expression[] = [];
    while (this.hasMore()) {
      const alternatives = [this.unary(operator, depth)];
      while (this.take(/^\s*(OR|\|\|?)(?=[\s("{]|$)/)) alternatives.push(this.unary(operator, depth));
      of.push(alternatives.length > 1 ? { kind: 'or', of: alternatives } : (alternatives[0] as Expression));
      this.take(/^\s*(AND|&&)(?=\s+[^\s)}])/);
    }
    return { kind, of };
  }

  private unary(operator: string, depth: number): Expression {
    if (!this.hasMore() || /^OR(?=[\s)]|$)/.test(this.rest)) this.fail('A word or an operator is missing here');
    if (depth > QUERY_DEPTH) this.fail(`The query is nested over ${QUERY_DEPTH} deep, the limit`);
    if (this.take(/^(-(?=-*[^\s)}-])|NOT\s+(?=[^\s)}]))/)) return { kind: 'not', of: this.unary(operator, depth + 1) };
    this.take(/^\+(?=[\p{L}"])/u);
    const start = this.at;
    const own = this.operator();
    const closer = CLOSERS.get(this.rest[0] ?? '');
    if (closer) return this.group(closer, own || operator, depth);
    if (++this.terms > QUERY_TERMS) this.fail(`The query has over ${QUERY_TERMS} terms, the limit`);
    const phrase = this.take(PHRASE);
    if (!phrase && /^["“„«]/.test(this.rest)) this.fail('This quotation mark is not closed');
    const word = phrase ? undefined : this.take(/^[^\s(){}]+( AROUND \d+ ("[^"]*"|[^\s(){}]+))?/);
    const value = phrase ? (phrase[1] ?? phrase[2] ?? '') : (word?.[0].replace(/(?<=.),$/, '') ?? '');
    if (!phrase && !word) this.fail(`${own}: needs a value`, start);
    const written = this.query.slice(start, this.at);
    return {
      kind: 'term',
      operator: word?.[1] ? 'around' : own || operator,
      value,
      isQuoted: !!phrase,
      written,
      at: start,
    };
  }

  /** What only looks like one is left to be read as a word: `Re:`, or the start of a web address. */
  private operator(): string {
    const [whole = '', written = ''] = OPERATOR.exec(this.rest) ?? [];
    const [name, after] = [written.toLowerCase(), this.rest.slice(whole.length)];
    if (!name || (!MAY_BE_SPACED.test(name) && /^(\/\/|[\s)}]|$)/.test(after))) return '';
    this.at += whole.length + Number(after.startsWith(' '));
    return name;
  }

  private group(closer: string, operator: string, depth: number): Expression {
    const start = this.at++;
    const inner = this.sequence(closer === '}' ? 'or' : 'and', operator, depth + 1);
    if (this.rest[0] !== closer) this.fail('This bracket is not closed', start);
    if (!this.query.slice(start + 1, this.at++).trim()) this.fail('These brackets hold nothing', start);
    return inner;
  }

  private hasMore(): boolean {
    this.take(/^[\s,]+/);
    return /^[^)}]/.test(this.rest);
  }

  private take(pattern: RegExp): RegExpExecArray | undefined {
    const match = pattern.exec(this.rest) ?? undefined;
    this.at += match?.[0].length ?? 0;
    return match;
  }

  private fail(problem: string, at = this.at): never {
    throw queryError(this.query, at, problem);
  }
}
