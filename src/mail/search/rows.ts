// What a page of messages and a page of groups have in common.
import { formatDate } from '../../content/text/dates.ts';
import { type Head, readable, readHeads } from '../../mailstore/messages/heads.ts';
import { isBodyText, soughtIn } from '../../mailstore/search/filter.ts';
import type { Candidate } from '../../mailstore/search/merge.ts';
import { READING_SHARE } from '../../support/limits.ts';
import { quoted } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { loadPreviews, summaryRequest } from '../results/previews.ts';
import { type Summary, summarize } from '../results/summary.ts';
import { loadExcerpts } from './excerpts.ts';
import type { Findings } from './find-messages.ts';
import type { InFiles } from './in-files.ts';
import { readSearch, type SearchArguments } from './query.ts';
import { KNOWN_SYNTAX } from './query-syntax.ts';

export interface SearchRequest extends SearchArguments {
  group_by?: 'thread' | 'sender';
  limit: number;
  cursor?: string;
  preview_chars: number;
}

export type Row = Summary & { account?: string; mailbox: string };

export interface Remarks {
  also_in?: Findings['alsoIn'];
  incomplete?: string[];
  note?: string;
}

/** What must be the same when a cursor comes back. */
export function scopeOf({ limit, cursor, preview_chars, ...filters }: SearchRequest): unknown {
  return [
    'search',
    Object.entries(filters)
      .filter(([, value]) => value !== undefined)
      .sort(),
  ];
}

export function stoppedSentence({ checked }: Findings, { arrival }: Candidate): string {
  return `The scan stopped after ${checked} messages, at ${formatDate(new Date(arrival))}. Older mail was not checked.`;
}

export function remarksOn({ stage }: Call, { alsoIn, literal }: Findings): Remarks {
  return {
    also_in: alsoIn,
    incomplete: stage.gaps.sentences(),
    note: literal && `${quoted(literal)} is not an operator here, and was searched for as text. ${KNOWN_SYNTAX}`,
  };
}

/** In the order of the heads. One that has gone meanwhile has no row. */
export async function rowsOf(
  call: Call,
  found: Head[],
  { request, findings, inFiles }: { request: SearchRequest; findings: Findings; inFiles: InFiles | undefined },
): Promise<Map<Head, Row>> {
  const [stage, chars] = [call.stage.until(READING_SHARE), request.preview_chars];
  const texts = soughtIn(readSearch(request, true).filter).filter(isBodyText);
  const entries = await stage.gaps.byFolder(found, 'previewed', async (own, folder) => {
    const heads = findings.areWhole
      ? own
      : readable(
          stage,
          await readHeads(
            stage,
            folder,
            own.map(({ uid }) => uid),
            summaryRequest(chars),
          ),
        );
    const previews = await loadPreviews(stage, heads, chars);
    const excerpts = await loadExcerpts(stage, previews, texts, chars);
    return heads.map((head) => {
      const first = own.find(({ uid }) => uid === head.uid) as Head;
      return [
        first,
        { head, preview: excerpts.get(head) ?? inFiles?.excerptOf(first, chars) ?? previews.get(head) },
      ] as const;
    });
  });
  const [loaded, failed] = [
    new Map(entries),
    (head: Head): boolean => !entries.some(([other]) => other.folder === head.folder),
  ];
  return new Map(
    found.flatMap((first) => {
      const { head, preview } = loaded.get(first) ?? { head: failed(first) ? first : undefined };
      const account = call.hasSeveralAccounts ? first.folder.account.name : undefined;
      return head
        ? [[first, { account, mailbox: head.folder.mailbox.name, ...summarize(head, preview) }] as const]
        : [];
    }),
  );
}
