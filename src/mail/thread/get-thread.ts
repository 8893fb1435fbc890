import { runJob } from '../../content/background/run.ts';
import type { Body } from '../../content/body.ts';
import { currentListing } from '../../mailstore/mailboxes/listing.ts';
import { BINS, everywhere } from '../../mailstore/mailboxes/scope.ts';
import { type Message, readBodies } from '../../mailstore/messages/bodies.ts';
import { readHeads, SUMMARY } from '../../mailstore/messages/heads.ts';
import { NoSuchMessage } from '../../mailstore/messages/sections.ts';
import { LINKS } from '../../mailstore/search/linked.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { FINDING_SHARE, READING_SHARE } from '../../support/limits.ts';
import { withPackedContent } from '../attachments/packed-content.ts';
import type { Call } from '../call.ts';
import { LINKS_NOTE } from '../read/get-message.ts';
import { locate, type MessageAddress } from '../read/locate.ts';
import { formatCursor, idOf, parseCursor } from '../results/ids.ts';
import { keyOf, PageCache } from '../results/page-cache.ts';
import { jsonBytes, roomBeside, rowsWithin, textWithin } from '../results/paging.ts';
import { type Summary, summarize } from '../results/summary.ts';
import { Conversation } from './conversation.ts';
import { compareOrder, type Member, oldestFirst } from './member.ts';

interface ThreadRow extends Summary {
  mailbox: string;
  body?: string;
  quotes_removed?: true;
  hidden_chars?: number;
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

const REPLY = { ...SUMMARY, headerFields: [...SUMMARY.headerFields, 'in-reply-to', 'references'] };
/** Bodies are read this many at once, and more while they are small. */
const BATCH = { least: 25, most: 100, bytes: 500_000 };
/** More than one page holds. Nearer the end the conversation is looked for again, so a new reply is not missed. */
const STILL_FAR_FROM_END = 150;

const conversations = new PageCache<Member[]>();

export async function getThread(call: Call, request: MessageAddress & { cursor?: string }): Promise<ThreadPage> {
  const [account, { gaps }] = [call.account(), call.stage];
  // The listing travels with the first message. It is awaited later, where its failure is told.
  const finding = call.stage.until(FINDING_SHARE);
  if (request.cursor === undefined) currentListing(finding, account).catch(() => {});
  const seed = await locate(call, request, LINKS);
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
  const { read, reached, vanished } = await readPage(call.stage.until(READING_SHARE), queue);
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

interface ReadMember {
  member: Member;
  message: Message;
  body: Body;
  ownText: string;
}

/** Reads members in order until they fill a page. */
async function readPage(
  stage: Stage,
  queue: Member[],
): Promise<{ read: ReadMember[]; reached: number; vanished: number }> {
  const read: ReadMember[] = [];
  let [reached, vanished] = [0, 0];
  for (let room = roomBeside({}); room > 0 && reached < queue.length && !(stage.signal.aborted && reached); ) {
    const batch = nextBatch(queue.slice(reached, reached + BATCH.most));
    const loaded = await stage.gaps.byFolder(batch, 'read', async (members, folder) => {
      const heads = await readHeads(
        stage,
        folder,
        members.map(({ uid }) => uid),
        REPLY,
      );
      vanished += members.length - heads.length;
      const reading = (await readBodies(stage, heads, 'auto')).map(async (plain) => {
        const { body, incomplete } = await withPackedContent(stage, plain.message, plain.body);
        const message = { ...plain.message, incomplete };
        const { uid, headers } = message.head;
        const hasParent = Boolean(headers.raw('in-reply-to') || headers.raw('references'));
        const ownText = await runJob(stage.signal, 'withoutQuotedHistory', body, headers.text('subject'), hasParent);
        return members.filter((member) => member.uid === uid).map((member) => ({ member, message, body, ownText }));
      });
      return (await Promise.all(reading)).flat();
    });
    for (const entry of loaded.sort((a, b) => oldestFirst(a.member, b.member))) {
      read.push(entry);
      room -= 150 + entry.ownText.length;
    }
    reached += batch.length;
  }
  return { read, reached, vanished };
}

function nextBatch(members: Member[]): Member[] {
  let bytes = 0;
  return members.filter(({ size }, n) => {
    bytes += size;
    return n < BATCH.least || bytes <= BATCH.bytes;
  });
}

function rowOf({ message, body, ownText }: ReadMember, room: number): ThreadRow {
  const notes = [...message.incomplete, ...(body.linksShortened && ownText.includes('](') ? [LINKS_NOTE] : [])];
  const row = {
    mailbox: message.head.folder.mailbox.name,
    ...summarize(message.head),
    hidden_chars: body.hidden || undefined,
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
