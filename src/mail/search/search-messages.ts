import { formatDate } from '../../content/text/dates.ts';
import type { MailAccount } from '../../mailstore/mail-account.ts';
import { foldersNamed } from '../../mailstore/mailboxes/listing.ts';
import { NoSuchMailbox } from '../../mailstore/mailboxes/names.ts';
import { everywhere } from '../../mailstore/mailboxes/scope.ts';
import { readable } from '../../mailstore/messages/heads.ts';
import { merge } from '../../mailstore/search/merge.ts';
import { hasOwnLanguage, PageWanted, type Source, searchFolders } from '../../mailstore/search/source.ts';
import { FINDING_SHARE, READING_SHARE } from '../../support/limits.ts';
import { quoted } from '../../support/text.ts';
import { type Call, inEachAccount } from '../call.ts';
import { roomBeside, rowsWithin } from '../results/paging.ts';
import { loadPreviews, summaryRequest } from '../results/previews.ts';
import { type Summary, summarize } from '../results/summary.ts';
import { readBookmark, wasShown, writeBookmark } from './bookmark.ts';
import { readSearch, type SearchArguments } from './query.ts';

interface SearchRequest extends SearchArguments {
  limit: number;
  cursor?: string;
  preview_chars: number;
}

interface SearchResult {
  total?: number;
  messages: (Summary & { account?: string; mailbox: string })[];
  next_cursor?: string;
  incomplete?: string[];
  note?: string;
}

const EARLIER_GAP =
  'An earlier page left something out, and later ones do not go back for it. Search again without a cursor.';

export async function searchMessages(call: Call, request: SearchRequest): Promise<SearchResult> {
  const { limit, cursor, preview_chars, ...filters } = request;
  // Mistakes that need no server are reported before one is asked.
  readSearch({ ...filters, query: undefined }, false);
  const given = Object.entries(filters).filter(([, value]) => value !== undefined);
  const scope = ['search', given.sort()];
  const after = cursor === undefined ? undefined : readBookmark(scope, cursor);

  const wanted = new PageWanted(limit, after, summaryRequest(preview_chars), call.entries.length === 1);
  const { sources, literal } = await searchAccounts(call, filters, wanted);
  const stage = call.stage.until(READING_SHARE);
  const { gaps } = stage;
  const { found: merged, total, stoppedAt, checked } = await merge(stage, sources, limit);
  const found = merged.filter((hit) => !wasShown(hit, after));
  if (sources.length === 1 && !stoppedAt) gaps.assertAny(merged);
  if (after?.hadGap && gaps.allowTotal) gaps.note('', EARLIER_GAP);
  const isTotalTrue = gaps.allowTotal;
  if (stoppedAt && found.length < limit && sources.some(({ mayReject }) => mayReject)) {
    gaps.note(
      '',
      `The scan stopped after ${checked} messages, at ${formatDate(new Date(stoppedAt.arrival))}. Older mail was not checked: pass next_cursor to go on, or narrow the search.`,
    );
  }

  const onPage = found.slice(0, limit).map(({ head }) => head);
  const heads = readable(stage, onPage);
  const loaded = await gaps.byFolder(heads, 'previewed', async (own) => [
    ...(await loadPreviews(stage, own, preview_chars)),
  ]);
  const previews = new Map(loaded);
  const fields = {
    incomplete: gaps.sentences(),
    note:
      literal &&
      `${quoted(literal)} is not an operator on this server, and was searched for as text. All words must match; search once for each alternative.`,
  };
  const rows = heads.map((head) => ({
    account: call.hasSeveralAccounts ? head.folder.account.name : undefined,
    mailbox: head.folder.mailbox.name,
    ...summarize(head, previews.get(head)),
  }));
  const messages = rowsWithin(rows, roomBeside({ total, messages: [], ...fields }));
  const firstCut = heads[messages.length];
  const passed = found.slice(0, firstCut ? onPage.indexOf(firstCut) : onPage.length);
  const last = passed.length < found.length ? passed.at(-1) : stoppedAt;
  const next_cursor = last && writeBookmark(scope, last, passed, !isTotalTrue);
  return { total: isTotalTrue ? total : undefined, messages, next_cursor, ...fields };
}

async function searchAccounts(
  call: Call,
  request: SearchArguments,
  wanted: PageWanted,
): Promise<{ sources: Source[]; literal: string | undefined }> {
  const stage = call.stage.until(FINDING_SHARE);
  let literal: string | undefined;
  let accountsWithout = 0;
  const search = async (account: MailAccount): Promise<Source[]> => {
    const { filter, mailbox, bins, ...read } = readSearch(
      request,
      await hasOwnLanguage(stage, account),
      account.stored.username,
    );
    literal ??= read.literal[0];
    const areNamed = mailbox !== undefined;
    const folders = await (areNamed ? foldersNamed(stage, account, mailbox) : everywhere(stage, account, bins));
    return searchFolders(stage, { folders, areNamed }, filter, wanted);
  };
  const sources = await inEachAccount(call, (account) =>
    search(account).catch((error) => {
      // An account without the named mailbox has nothing to search, as long as another has one.
      if (error instanceof NoSuchMailbox && ++accountsWithout < call.entries.length) return [];
      throw error;
    }),
  );
  stage.gaps.assertAny(sources);
  return { sources, literal };
}
