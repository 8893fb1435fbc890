// A query for a server that has a language of its own. Its plain terms are taken out, so that they can be checked here
// as on any server; the rest goes to the server as it is.
import { BINS, type Bin } from '../../mailstore/mailboxes/scope.ts';
import type { Filter } from '../../mailstore/search/filter.ts';

/** A run without spaces, where a quoted phrase or a group in brackets may hold some. */
const TERM = /(?:"[^"]*"|\((?:[^()]|\([^()]*\))*\)|\{[^{}]*\}|\S)+/g;
const JOINS_NEIGHBOURS = /^(OR|\||AROUND)$/;
const PLAIN_TERM = /^((from|to|subject):(?!me$))?("[^"]+"|[\p{L}\p{N}@][^\s"(){}:*]*)$/iu;
const BIN_TERM = /(?<![-\w])(?:in|is|label):"?(spam|junk|trash|bin|anywhere)\b"?/gi;
const TEXTLESS_TERM =
  /\b(is|has|in|label|category|after|before|older|newer|older_than|newer_than|larger|smaller|size|rfc822msgid):("[^"]*"|[^\s(){}]+)|\b(OR|AND|me|from:me|to:me)\b/gi;

export function splitNativeQuery(query: string): { ours: string; theirs: Filter | undefined; bins: Bin[] } {
  const terms = query.match(TERM) ?? [];
  const ours: string[] = [];
  const theirs: string[] = [];
  const isJoined = (at: number): boolean =>
    [-2, -1, 0, 1].some((step) =>
      step === -2 ? terms[at + step] === 'AROUND' : JOINS_NEIGHBOURS.test(terms[at + step] ?? ''),
    );
  for (const [at, term] of terms.entries()) {
    const [bin] = [...term.matchAll(BIN_TERM)].filter(([whole]) => whole === term);
    if (isJoined(at) || !(bin || PLAIN_TERM.test(term))) theirs.push(term);
    else ours.push(bin ? `in:${bin[1]?.toLowerCase().replace(/^bin$/, 'trash')}` : term);
  }
  const rest = theirs.join(' ');
  // The server looks for `in:spam` only in the mailbox that is open, so that one must be among them.
  const named = [...rest.matchAll(BIN_TERM)].map(([, name = '']) => name.toLowerCase());
  const bins = BINS.filter((bin) =>
    named.some((name) => (bin === 'junk' ? !/trash|bin/.test(name) : !/spam|junk/.test(name))),
  );
  const holdsText = /[\p{L}\p{N}]/u.test(rest.replace(TEXTLESS_TERM, ''));
  return { ours: ours.join(' '), theirs: rest ? { kind: 'native', query: rest, holdsText } : undefined, bins };
}
