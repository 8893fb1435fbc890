import { formatDate } from '../../content/text/dates.ts';
import { type Head, SUMMARY } from '../../mailstore/folder.ts';
import { Survey } from '../../mailstore/gaps.ts';
import type { AccountView } from '../../mailstore/mail-account.ts';
import { NoSuchMailbox } from '../../mailstore/mailboxes/names.ts';
import { everywhere } from '../../mailstore/mailboxes/scope.ts';
import { type Found, Merger } from '../../mailstore/search/merge.ts';
import { searchMailbox, type Target } from '../../mailstore/search/source.ts';
import { groupBy } from '../../support/collections.ts';
import { EXACT_TOTAL_HITS, FINDING_SHARE, READING_SHARE } from '../../support/limits.ts';
import { quoted } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { roomBeside, rowsWithin } from '../results/paging.ts';
import { loadPreviews, summaryRequest } from '../results/previews.ts';
import { type Summary, summarize } from '../results/summary.ts';
import { readBookmark, wasShown, writeBookmark } from './bookmark.ts';
import { buildFilter, type SearchArguments } from './query.ts';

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

export async function searchMessages(call: Call, request: SearchRequest): Promise<SearchResult> {
  const { limit, cursor, preview_chars, ...filters } = request;
  // Mistakes that need no server are reported before one is asked.
  buildFilter(filters, true);
  const scope = [
    'search',
    Object.entries(filters)
      .filter(([, value]) => value !== undefined)
      .sort(),
  ];
  const after = cursor === undefined ? undefined : readBookmark(scope, cursor);

  const [survey, finding, reading] = [new Survey(call), call.until(FINDING_SHARE), call.until(READING_SHARE)];
  const shared = {
    survey,
    signal: finding,
    after,
    want: EXACT_TOTAL_HITS,
    headsLeft: EXACT_TOTAL_HITS,
    request: SUMMARY,
  };
  // In a lone mailbox the first hits are the page, so their previews can come along.
  const lone = { ...shared, want: limit + 1, headsLeft: limit + 1, request: summaryRequest(preview_chars) };
  let accountsWithout = 0;
  const searched = await survey.visitAccounts('searched', async (view) => {
    const targets = await targetsIn(view, filters, survey, finding).catch((error) => {
      // An account without the named mailbox has nothing to search, as long as another has one.
      if (error instanceof NoSuchMailbox && ++accountsWithout < call.entries.length) return [];
      throw error;
    });
    const plan = targets.length === 1 && call.entries.length === 1 ? lone : shared;
    return survey.visit(targets, 'searched', (target) => searchMailbox(target, plan));
  });
  const sources = searched.flat();
  survey.assertAny(sources);

  const { found: merged, total, stoppedAt, checked } = await new Merger(sources, survey, reading).merge(limit);
  const found = merged.filter((hit) => !wasShown(hit, after));
  if (sources.length === 1 && !stoppedAt) survey.assertAny(merged);
  if (after?.hadGap && survey.isComplete) {
    survey.note(
      '',
      'An earlier page left something out, and later ones do not go back for it. Search again without a cursor.',
    );
  }
  const isTotalTrue = survey.isComplete;
  if (stoppedAt && found.length < limit && sources.some(({ mayReject }) => mayReject)) {
    survey.note(
      '',
      `The scan stopped after ${checked} messages, at ${formatDate(new Date(stoppedAt.arrival))}. Older mail was not checked: pass next_cursor to go on, or narrow the search.`,
    );
  }
  const page = found.slice(0, limit);
  const previews = await previewsOf(page, preview_chars, survey, reading);
  const literal = sources.flatMap(({ filter }) => filter.literal)[0];
  const fields = {
    incomplete: survey.incomplete(),
    note:
      literal &&
      `${quoted(literal)} is not an operator on this server, and was searched for as text. All words must match; search once for each alternative.`,
  };
  const rows = page.map(({ head, source: { view, mailbox } }) => ({
    account: call.hasSeveralAccounts ? view.account.name : undefined,
    mailbox: mailbox.name,
    ...summarize(head, view, previews.get(head)),
  }));
  const messages = rowsWithin(rows, roomBeside({ total, messages: [], ...fields }));
  const last = messages.length < found.length ? found[messages.length - 1] : stoppedAt;
  const next_cursor = last && writeBookmark(scope, last, found.slice(0, messages.length), !isTotalTrue);
  return { total: isTotalTrue ? total : undefined, messages, next_cursor, ...fields };
}

async function targetsIn(
  view: AccountView,
  request: SearchArguments,
  survey: Survey,
  signal: AbortSignal,
): Promise<Target[]> {
  const startedAt = Date.now();
  const listing = await view.recentList(signal);
  const filter = buildFilter(request, listing.isGmail, view.account.username);
  if (filter.mailbox !== undefined && filter.mailbox.toLowerCase() !== 'all') {
    return [{ view, mailbox: await view.resolve(filter.mailbox, signal), filter }];
  }
  const places = await everywhere(
    view,
    survey,
    signal,
    filter.anywhere ?? false,
    listing.at >= startedAt ? listing : undefined,
  );
  return places.map((place) => ({ ...place, filter }));
}

async function previewsOf(
  page: Found[],
  chars: number,
  survey: Survey,
  signal: AbortSignal,
): Promise<Map<Head, string>> {
  const places = [...groupBy(chars ? page : [], ({ source }) => source)].map(([source, hits]) => ({ ...source, hits }));
  const loaded = await survey.visit(places, 'previewed', ({ view, mailbox, check, hits }) =>
    view.reopen(mailbox, check, signal, (folder) =>
      loadPreviews(
        folder,
        hits.map(({ head }) => head),
        chars,
      ),
    ),
  );
  return new Map(loaded.flatMap((previews) => [...previews]));
}
