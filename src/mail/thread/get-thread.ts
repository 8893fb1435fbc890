import { currentListing } from '../../mailstore/mailboxes/listing.ts';
import { BINS, everywhere } from '../../mailstore/mailboxes/scope.ts';
import { NoSuchMessage } from '../../mailstore/messages/sections.ts';
import { LINKS } from '../../mailstore/search/linked.ts';
import { FINDING_SHARE, READING_SHARE } from '../../support/limits.ts';
import type { Call } from '../call.ts';
import { LINKS_NOTE } from '../read/get-message.ts';
import { locate, type MessageAddress } from '../read/locate.ts';
import { warningsOf } from '../read/warnings.ts';
import { formatCursor, idOf, parseCursor } from '../results/ids.ts';
import { keyOf, PageCache } from '../results/page-cache.ts';
import { jsonBytes, roomBeside, rowsWithin, textWithin } from '../results/paging.ts';
import { type Summary, summarize } from '../results/summary.ts';
import { Conversation } from './conversation.ts';
import { compareOrder, type Member, oldestFirst } from './member.ts';
import { type ReadMember, readPage } from './read-page.ts';

interface ThreadRow extends Summary {
  mailbox: string;
  body?: string;
  quotes_removed?: true;
  hidden_chars?: number;
  warnings?: string[];
  /** The body goes on in get_message, from this offset. */
  next_offset?: number;
  note?: string;
}

interface ThreadPage {
  total?: number;
  messages: ThreadRow[];
  next_cursor?: string;
  incomplete?: string[];
}

/** More than one page holds. Nearer the end the conversation is looked for again, so a new reply is not missed. */
const STILL_FAR_FROM_END = 150;

const conversations = new PageCache<Member[]>();

export async function getThread(call: Call, request: MessageAddress & { cursor?: string }): Promise<ThreadPage> {
  const { gaps } = call.stage;
  // The listing travels with the first message. It is awaited later, where its failure is told.
  const finding = call.stage.until(FINDING_SHARE);
  if (request.cursor === undefined && call.entries.length === 1)
    currentListing(finding, call.account()).catch(() => {});
  const seed = await locate(call, request, LINKS);
  const { account } = seed.folder;
  const scope = ['thread', idOf(seed)];
  const [toCome = 0, ...after] = request.cursor === undefined ? [] : parseCursor(scope, request.cursor);
  const isFirstPage = after.length === 0;
  const remaining = (all: Member[]): Member[] =>
    all.filter(({ order }) => isFirstPage || compareOrder(order, after) > 0);

  let members = (isFirstPage ? [] : (conversations.get(keyOf(seed)) ?? [])).filter(
    ({ folder }) => folder.account === account,
  );
  if (remaining(members).length < STILL_FAR_FROM_END) {
    const fresh = await new Conversation(finding, await everywhere(finding, account, BINS)).gather(seed);
    // A message deleted meanwhile may have been the only link to the rest.
    members = [...new Map([...members, ...fresh].map((one) => [one.identity, one])).values()].sort(oldestFirst);
    if (gaps.allowTotal) conversations.set(keyOf(seed), members, members.length * 200);
  }

  const queue = remaining(members);
  if (queue.length < toCome) {
    gaps.note(
      '',
      `${toCome - queue.length} later message(s) were deleted meanwhile, or the ones that tied them to this conversation.`,
    );
  }
  const { read, reached, vanished } = await readPage(call.stage.until(READING_SHARE), keyOf(seed), members, queue);
  if (queue.length) gaps.assertAny(read);
  if (!read.length && isFirstPage) throw new NoSuchMessage(request.id, seed.folder);
  const total = gaps.allowTotal ? members.length - vanished : undefined;
  const fields = { total, messages: [], incomplete: gaps.sentences() };
  const room = roomBeside(fields);
  const messages = rowsWithin(
    read.map((entry) => rowOf(entry, room)),
    room,
  );
  const lastReached = reached < queue.length ? queue[reached - 1] : undefined;
  const last = messages.length < read.length ? read[messages.length - 1]?.member : lastReached;
  const next_cursor = last && formatCursor(scope, [queue.length - queue.indexOf(last) - 1, ...last.order]);
  return { total, messages, next_cursor, incomplete: fields.incomplete };
}

function rowOf({ message, body, ownText }: ReadMember, room: number): ThreadRow {
  const notes = [...message.incomplete, ...(body.linksShortened && ownText ? [LINKS_NOTE] : [])];
  const row = {
    mailbox: message.head.folder.mailbox.name,
    ...summarize(message.head),
    hidden_chars: body.hidden || undefined,
    warnings: warningsOf(message.head, message.head.headers, body),
  };
  const whole = {
    ...row,
    body: ownText || undefined,
    quotes_removed: ownText.length < body.text.trim().length || undefined,
    note: notes.join(' ') || undefined,
  };
  if (jsonBytes(whole) < room) return whole;
  const note = [...notes, 'This body is cut. get_message goes on from next_offset.'].join(' ');
  const start = textWithin(
    body.text,
    0,
    room - jsonBytes({ ...row, note, body: '', next_offset: body.text.length }) - 1,
  );
  return { ...row, body: start, next_offset: start.length, note };
}
