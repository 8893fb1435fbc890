// Reads a conversation's messages in order, each without what the earlier ones have said.
import { runJob } from '../../content/background/run.ts';
import type { Body } from '../../content/body.ts';
import type { Said } from '../../content/quotes/new-text.ts';
import { authorOf } from '../../content/trust/author.ts';
import { type Message, readBodies } from '../../mailstore/messages/bodies.ts';
import { readHeads, SUMMARY } from '../../mailstore/messages/heads.ts';
import { isDraft } from '../../mailstore/messages/traits.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { sum } from '../../support/collections.ts';
import { COMPARED_MESSAGES } from '../../support/limits.ts';
import { withPackedContent } from '../attachments/packed-content.ts';
import { PageCache } from '../results/page-cache.ts';
import { roomBeside } from '../results/paging.ts';
import { type Member, oldestFirst } from './member.ts';

interface Loaded {
  member: Member;
  message: Message;
  body: Body;
}

export interface ReadMember extends Loaded {
  ownText: string;
}

const REQUEST = { ...SUMMARY, headerFields: [...SUMMARY.headerFields, 'received', 'authentication-results'] };
/** Bodies are read this many at once, and more while they are small. */
const BATCH = { least: 25, most: 100, bytes: 500_000 };
const ROW_BYTES = 150;

/** The texts last read of a conversation, by identity, so that its next page need not fetch them again. */
const recentTexts = new PageCache<Map<number, Said>>();

/** `queue` is the end of `all`. It is read until a page is full. */
export async function readPage(
  stage: Stage,
  key: string,
  all: Member[],
  queue: Member[],
): Promise<{ read: ReadMember[]; reached: number; vanished: number }> {
  const read: ReadMember[] = [];
  const texts = new Map(queue.length < all.length ? recentTexts.get(key) : []);
  const used = new Map<number, Said>();
  let [reached, vanished] = [0, 0];
  for (let room = roomBeside({}); room > 0 && reached < queue.length && !(stage.signal.aborted && reached); ) {
    const batch = nextBatch(queue.slice(reached, reached + BATCH.most));
    const earlier = quotable(all.slice(0, all.length - queue.length + reached), batch);
    const { loaded, missing } = await load(stage, [
      ...earlier.filter(({ identity }) => !texts.has(identity)),
      ...batch,
    ]);
    for (const entry of loaded) texts.set(entry.member.identity, saidIn(entry));
    const compared = [...earlier, ...batch].filter(({ identity }) => texts.has(identity));
    for (const { identity } of compared) used.set(identity, texts.get(identity) as Said);
    const ownTexts = await runJob(
      stage.signal,
      'newTexts',
      compared.map(({ identity }) => texts.get(identity) as Said),
    );
    for (const entry of loaded.filter(({ member }) => batch.includes(member))) {
      const ownText = ownTexts[compared.indexOf(entry.member)] ?? '';
      read.push({ ...entry, ownText });
      room -= ROW_BYTES + ownText.length;
    }
    reached += batch.length;
    vanished += missing.filter((member) => batch.includes(member)).length;
  }
  recentTexts.set(key, used, sum([...used.values()].map(({ text }) => text.length * 2)));
  return { read, reached, vanished };
}

function nextBatch(members: Member[]): Member[] {
  let bytes = 0;
  return members.filter(({ size }, n) => {
    bytes += size;
    return n < BATCH.least || bytes <= BATCH.bytes;
  });
}

/** The parents of a batch and the messages just before it. Comparing with all would grow with the square of a thread. */
function quotable(earlier: Member[], batch: Member[]): Member[] {
  const parents = new Set(batch.map(({ parent }) => parent));
  return earlier.filter(({ identity }, n) => n >= earlier.length - COMPARED_MESSAGES || parents.has(identity));
}

async function load(stage: Stage, wanted: Member[]): Promise<{ loaded: Loaded[]; missing: Member[] }> {
  const missing: Member[] = [];
  const loaded = await stage.gaps.byFolder(wanted, 'read', async (members, folder) => {
    const heads = await readHeads(
      stage,
      folder,
      members.map(({ uid }) => uid),
      REQUEST,
    );
    missing.push(...members.filter(({ uid }) => !heads.some((head) => head.uid === uid)));
    const reading = (await readBodies(stage, heads, 'auto')).map(async (plain) => {
      const { body, incomplete } = await withPackedContent(stage, plain.message, plain.body);
      const message = { ...plain.message, incomplete };
      return members.filter(({ uid }) => uid === message.head.uid).map((member) => ({ member, message, body }));
    });
    return (await Promise.all(reading)).flat();
  });
  return { loaded: loaded.sort((a, b) => oldestFirst(a.member, b.member)), missing };
}

function saidIn({ message: { head }, body: { text, ownLength } }: Loaded): Said {
  return {
    text,
    ownLength,
    author: authorOf(head.headers) ?? head.headers.addresses('from')[0],
    isDraft: isDraft(head),
  };
}
