// The matches of a search, counted by conversation or by sender.

import { formatAddresses } from '../../content/mime/addresses.ts';
import { formatDate } from '../../content/text/dates.ts';
import { authorOf } from '../../content/trust/author.ts';
import { isBulk, unsubscribeAddress } from '../../content/trust/bulk.ts';
import { type Head, readable, SURVEY } from '../../mailstore/messages/heads.ts';
import { identityOf } from '../../mailstore/messages/identity.ts';
import { timeOf } from '../../mailstore/messages/traits.ts';
import { conversationsIn } from '../../mailstore/search/conversations.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { hashOf } from '../../support/checksum.ts';
import { groupBy, shareOf, sum } from '../../support/collections.ts';
import { READING_SHARE, SUMMARY_FIELD_CHARS } from '../../support/limits.ts';
import { mapPaced } from '../../support/pacing.ts';
import { scaledToResult } from '../../support/settings.ts';
import { shorten } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { formatCursor, parseCursor } from '../results/ids.ts';
import { roomBeside, rowsWithin } from '../results/paging.ts';
import { compareOrder } from '../thread/member.ts';
import { findMessages } from './find-messages.ts';
import type { InFiles } from './in-files.ts';
import { type Remarks, type Row, remarksOn, rowsOf, type SearchRequest, scopeOf, stoppedSentence } from './rows.ts';

interface SenderRow {
  from: string;
  messages: number;
  unread?: number;
  size_bytes: number;
  last_date: string;
  bulk?: true;
  unsubscribe?: string;
}

type ThreadRow = Row & { messages: number; last_from_me?: true };

export interface GroupPage extends Remarks {
  total?: number;
  groups: (SenderRow | ThreadRow)[];
  next_cursor?: string;
}

interface Group {
  /** Newest first. */
  heads: [Head, ...Head[]];
  /** Lowest first on the pages. */
  order: number[];
}

/** Links that skip a message can be followed only by the server, for this many matches. */
const LINKS_FOLLOWED = 100;

export async function searchGroups(
  call: Call,
  request: SearchRequest,
  inFiles: InFiles | undefined,
): Promise<GroupPage> {
  const [stage, scope, byThread] = [call.stage.until(READING_SHARE), scopeOf(request), request.group_by === 'thread'];
  // Mail that arrives meanwhile would change the order, so later pages leave it out.
  const [newest, scannedNames, ...after] = request.cursor === undefined ? [] : parseCursor(scope, request.cursor);
  const also = newest === undefined ? [] : [{ kind: 'before' as const, time: newest * 1_000 + 1 }];
  const findings = await findMessages(call, request, {
    limit: 'all',
    scannedNames,
    also,
    forRows: SURVEY,
    searchFiles: inFiles?.search,
  });
  const { found, stoppedAt } = findings;
  if (stoppedAt)
    stage.gaps.note(
      '',
      `${stoppedSentence(findings, stoppedAt)} The counts are of the newer mail only; narrow the search by date, sender or mailbox.`,
    );
  const heads = readable(
    stage,
    found.map(({ head }) => head),
    false,
  );
  const all = (byThread ? await threadsOf(stage, heads) : await sendersOf(heads)).sort((a, b) =>
    compareOrder(a.order, b.order),
  );
  if (findings.sources.length === 1 && !stoppedAt) stage.gaps.assertAny(all);
  const total = stage.gaps.allowTotal ? all.length : undefined;

  const remaining = all.filter(({ order }) => !after.length || compareOrder(order, after) > 0);
  const onPage = remaining.slice(0, request.limit);
  const summaries = await rowsOf(call, byThread ? onPage.map((group) => group.heads[0]) : [], {
    request,
    findings,
    inFiles,
  });
  const rowOf = ({ heads: own }: Group): SenderRow | ThreadRow | undefined => {
    if (!byThread) return senderRow(own);
    const [summary, isMine] = [
      summaries.get(own[0]),
      conversationsIn(stage, own[0].folder.account).endsWithUser(own[0]),
    ];
    return summary && { ...summary, messages: own.length, last_from_me: isMine || undefined };
  };
  const shown = onPage.flatMap((group) => [rowOf(group)].flatMap((row) => (row ? { group, row } : [])));
  const remarks = remarksOn(call, findings);
  const groups = rowsWithin(
    shown.map(({ row }) => row),
    roomBeside({ total, groups: [], ...remarks }),
  );
  const last = groups.length < shown.length ? shown[groups.length - 1]?.group : onPage.at(-1);
  const fields = [newest ?? (found[0]?.arrival ?? 0) / 1_000, findings.scannedNames, ...(last?.order ?? [])];
  return {
    total,
    groups,
    next_cursor: last === remaining.at(-1) ? undefined : formatCursor(scope, fields),
    ...remarks,
  };
}

async function threadsOf(stage: Stage, all: Head[]): Promise<Group[]> {
  const accounts = [...groupBy(all, ({ folder }) => folder.account)].map(async ([account, heads]) => {
    const conversations = conversationsIn(stage, account);
    await conversations.cover(heads, () => heads.length <= LINKS_FOLLOWED);
    return [...groupBy(heads, (head) => conversations.keyOf(head)).values()] as Group['heads'][];
  });
  return mapPaced((await Promise.all(accounts)).flat(), (heads) => ({
    heads,
    order: [-heads[0].arrival / 1_000, hashOf(identityOf(heads[0]), heads[0].uid)],
  }));
}

/** Senders write their names in the same few ways, so each is parsed once. */
async function sendersOf(all: Head[]): Promise<Group[]> {
  const addresses = new Map<string, string>();
  const keys = await mapPaced(all, (head) => {
    const written = head.headers.raw('from');
    const known = head.headers.raw('list-id') ? undefined : addresses.get(written);
    const address = known ?? (senderOf(head)?.address.toLowerCase() || written);
    addresses.set(written, address);
    return address;
  });
  const groups = groupBy(all.entries(), ([n]) => keys[n]);
  return mapPaced(groups, ([key, own]) => ({
    heads: own.map(([, head]) => head) as Group['heads'],
    order: [-own.length, hashOf(key)],
  }));
}

function senderOf({ headers }: Head): ReturnType<typeof authorOf> {
  return authorOf(headers) ?? headers.addresses('from')[0];
}

function senderRow(heads: Group['heads']): SenderRow {
  const [newest] = heads;
  const sender = senderOf(newest);
  const leaving = heads.find(({ headers }) => headers.raw('list-unsubscribe'));
  return {
    from:
      shorten(sender ? formatAddresses([sender]) : newest.headers.text('from'), scaledToResult(SUMMARY_FIELD_CHARS)) ||
      '(no sender)',
    messages: heads.length,
    unread: heads.filter(({ flags }) => !flags.includes('seen')).length || undefined,
    size_bytes: sum(heads.map(({ size }) => size)),
    last_date: formatDate(new Date(timeOf(newest))),
    bulk: shareOf(heads, ({ headers }) => isBulk(headers)) > 0.5 || undefined,
    unsubscribe: leaving && unsubscribeAddress(leaving.headers),
  };
}
