import { readable } from '../../mailstore/messages/heads.ts';
import { READING_SHARE } from '../../support/limits.ts';
import type { Call } from '../call.ts';
import { roomBeside, rowsWithin } from '../results/paging.ts';
import { summaryRequest } from '../results/previews.ts';
import { readBookmark, wasShown, writeBookmark } from './bookmark.ts';
import { findMessages } from './find-messages.ts';
import { type GroupPage, searchGroups } from './groups.ts';
import { InFiles } from './in-files.ts';
import { type Remarks, type Row, remarksOn, rowsOf, type SearchRequest, scopeOf, stoppedSentence } from './rows.ts';

interface MessagePage extends Remarks {
  total?: number;
  messages: Row[];
  next_cursor?: string;
}

const EARLIER_GAP =
  'An earlier page left something out, and later ones do not go back for it. Search again without a cursor.';

export async function searchMessages(call: Call, request: SearchRequest): Promise<MessagePage | GroupPage> {
  const stage = call.stage.until(READING_SHARE);
  const [{ gaps }, inFiles] = [stage, request.in_attachments ? new InFiles(stage) : undefined];
  if (request.group_by) return searchGroups(call, request, inFiles);
  const [{ limit, cursor, preview_chars }, scope] = [request, scopeOf(request)];
  const after = cursor === undefined ? undefined : readBookmark(scope, cursor);
  const findings = await findMessages(call, request, {
    limit,
    after,
    scannedNames: after?.scannedNames,
    forRows: summaryRequest(preview_chars),
    searchFiles: inFiles?.search,
  });
  const { sources, total, stoppedAt, scannedNames } = findings;
  const found = findings.found.filter((hit) => !wasShown(hit, after));
  if (sources.length === 1 && !stoppedAt) gaps.assertAny(findings.found);
  if (after?.hadGap && gaps.allowTotal) gaps.note('', EARLIER_GAP);
  const isTotalTrue = gaps.allowTotal;
  if (stoppedAt && found.length < limit && sources.some(({ mayReject }) => mayReject))
    gaps.note(
      '',
      `${stoppedSentence(findings, stoppedAt)} Pass next_cursor to go on, or narrow the search by sender, date or mailbox.`,
    );

  const onPage = found.slice(0, limit).map(({ head }) => head);
  const rows = await rowsOf(call, readable(stage, onPage), { request, findings, inFiles });
  const remarks = remarksOn(call, findings);
  const messages = rowsWithin([...rows.values()], roomBeside({ total, messages: [], ...remarks }));
  const firstCut = [...rows.keys()][messages.length];
  const passed = found.slice(0, firstCut ? onPage.indexOf(firstCut) : onPage.length);
  const last = passed.length < found.length ? passed.at(-1) : stoppedAt;
  const next_cursor = last && writeBookmark(scope, last, passed, { hadGap: !isTotalTrue, scannedNames });
  return { total: isTotalTrue ? total : undefined, messages, next_cursor, ...remarks };
}
