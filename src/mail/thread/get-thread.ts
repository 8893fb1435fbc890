import type { Body } from '../../content/body.ts';
import { withoutQuotedHistory } from '../../content/text/quoted-history.ts';
import { SUMMARY } from '../../mailstore/folder.ts';
import { Survey } from '../../mailstore/gaps.ts';
import type { AccountView } from '../../mailstore/mail-account.ts';
import { everywhere } from '../../mailstore/mailboxes/scope.ts';
import { type Message, readBodies } from '../../mailstore/messages/bodies.ts';
import { LINKS } from '../../mailstore/messages/identity.ts';
import { groupBy } from '../../support/collections.ts';
import { FINDING_SHARE, READING_SHARE } from '../../support/limits.ts';
import type { Call } from '../call.ts';
import { LINKS_NOTE } from '../read/get-message.ts';
import { type MessageAddress, notFound, withMessage } from '../read/locate.ts';
import { formatCursor, parseCursor } from '../results/ids.ts';
import { PageCache } from '../results/page-cache.ts';
import { jsonBytes, roomBeside, rowsWithin, textWithin } from '../results/paging.ts';
import { type Summary, summarize } from '../results/summary.ts';
import { Conversation } from './gather.ts';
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
const BODIES_AT_ONCE = 25;
/** More than one page holds. Nearer the end the conversation is looked for again, so a new reply is not missed. */
const STILL_FAR_FROM_END = 150;

const conversations = new PageCache<Member[]>();

export async function getThread(call: Call, request: MessageAddress & { cursor?: string }): Promise<ThreadPage> {
  const [view, survey] = [call.view(), new Survey(call)];
  const seed = await withMessage(call, request, LINKS, async ({ check }, head) => ({ head, check }));
  const scope = ['thread', seed.head.id];
  const [toCome = 0, ...after] = request.cursor === undefined ? [] : parseCursor(scope, request.cursor);
  const isFirstPage = after.length === 0;
  const remaining = (all: Member[]): Member[] =>
    all.filter(({ order }) => isFirstPage || compareOrder(order, after) > 0);

  const key = view.account.name + seed.head.id;
  let members = (isFirstPage ? [] : (conversations.get(key) ?? [])).filter((member) => member.view === view);
  if (remaining(members).length < STILL_FAR_FROM_END) {
    const signal = call.until(FINDING_SHARE);
    const home = { view, mailbox: seed.head.mailbox, check: seed.check };
    const places = await everywhere(view, survey, signal, true);
    const fresh = await new Conversation(survey, signal).gather(seed.head, home, places);
    // A message deleted meanwhile may have been the only link to the rest.
    members = [...new Map([...members, ...fresh].map((one) => [one.identity, one])).values()].sort(oldestFirst);
    if (survey.isComplete) conversations.set(key, members, members.length * 200);
  }

  const queue = remaining(members);
  if (queue.length < toCome) {
    survey.note(
      '',
      `${toCome - queue.length} later message(s) were deleted meanwhile, or the ones that tied them to this conversation.`,
    );
  }
  const { read, reached } = await readPage(queue, view, survey, call.until(READING_SHARE));
  if (queue.length) survey.assertAny(read);
  if (!read.length && isFirstPage) throw notFound(request.id, seed.head);
  const vanished = reached - read.length;
  const total = survey.isComplete ? members.length - vanished : undefined;
  const fields = { total, messages: [], incomplete: survey.incomplete() };
  const room = roomBeside(fields);
  const messages = rowsWithin(
    read.map((entry) => rowOf(entry, view, room)),
    room,
  );
  const last =
    messages.length < read.length
      ? read[messages.length - 1]?.member
      : reached < queue.length
        ? queue[reached - 1]
        : undefined;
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
  queue: Member[],
  view: AccountView,
  survey: Survey,
  signal: AbortSignal,
): Promise<{ read: ReadMember[]; reached: number }> {
  const read: ReadMember[] = [];
  let reached = 0;
  for (let room = roomBeside({}); room > 0 && reached < queue.length && !(signal.aborted && reached); ) {
    const batch = queue.slice(reached, reached + BODIES_AT_ONCE);
    const places = [...groupBy(batch, ({ check }) => check).values()].flatMap((group) =>
      group[0] ? { ...group[0], group } : [],
    );
    const loaded = await survey.visit(places, 'read', ({ mailbox, check, group }) =>
      view.reopen(mailbox, check, signal, async (folder) => {
        const bodies = await readBodies(
          folder,
          await folder.heads(
            group.map(({ uid }) => uid),
            REPLY,
          ),
          'auto',
        );
        return group.flatMap((member) =>
          bodies.filter(({ message }) => message.head.uid === member.uid).map((one) => ({ member, ...one })),
        );
      }),
    );
    for (const entry of loaded.flat().sort((a, b) => oldestFirst(a.member, b.member))) {
      const ownText = withoutQuotedHistory(entry.body, entry.message.head.headers);
      read.push({ ...entry, ownText });
      room -= 150 + ownText.length;
    }
    reached += batch.length;
  }
  return { read, reached };
}

function rowOf({ message, body, ownText }: ReadMember, view: AccountView, room: number): ThreadRow {
  const notes = [...message.incomplete, ...(body.linksShortened && ownText.includes('](') ? [LINKS_NOTE] : [])];
  const row = {
    mailbox: message.head.mailbox.name,
    ...summarize(message.head, view),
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
