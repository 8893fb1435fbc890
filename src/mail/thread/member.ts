import type { Folder } from '../../mailstore/folder.ts';
import { rankOf } from '../../mailstore/mailboxes/mailbox.ts';
import type { Head } from '../../mailstore/messages/heads.ts';
import { identityOf } from '../../mailstore/messages/identity.ts';
import { hashOf } from '../../support/checksum.ts';
import { timeOf } from '../results/summary.ts';

/** One message of a conversation, and where to read it. */
export interface Member {
  folder: Folder;
  uid: number;
  size: number;
  /** The same for every copy. */
  identity: number;
  /** The identity of the message that it answers. */
  parent?: number | undefined;
  /** Oldest first: the date, the number of ancestors with that date, the time of arrival, and the identity. */
  order: number[];
}

export interface Candidate {
  member: Member;
  ownId: string | undefined;
  parentId: string | undefined;
  /** Its own Message-ID and those it refers to. */
  ids: string[];
  /** Outlook's key of its conversation, and whether it is a reply that has no other link. */
  threadIndex: { key: string; isOnlyLink: boolean } | undefined;
}

export function compareOrder(a: number[], b: number[]): number {
  return a.map((value, at) => value - (b[at] ?? 0)).find(Boolean) ?? 0;
}

/** Of two copies, the one that was not thrown away, and then the one in the more usual mailbox. */
export function isPreferred(a: Member, b: Member): boolean {
  const rank = ({ folder: { mailbox }, uid }: Member): number[] => [
    Number(/junk|trash/.test(mailbox.role ?? '')),
    rankOf(mailbox),
    hashOf(mailbox.path),
    uid,
  ];
  return compareOrder(rank(a), rank(b)) < 0;
}

export function candidateOf(head: Head): Candidate {
  const { folder, headers, uid, size, arrival } = head;
  // Broken senders write the same stand-in for every missing id.
  const idsOf = (name: string): string[] =>
    headers.messageIds(name).filter((id) => !/^(null|nil|undefined)$/i.test(id));
  // Old mail programs put the parent's sender before its id.
  const answered = idsOf('in-reply-to').slice(/^\s*</.test(headers.text('in-reply-to')) ? 0 : -1);
  const [own, references, identity] = [idsOf('message-id'), idsOf('references'), hashOf(identityOf(head))];
  return {
    member: { folder, uid, size, identity, order: [timeOf(head) / 1000, 0, arrival / 1000, identity] },
    ownId: own[0],
    parentId: answered[0] ?? references.at(-1),
    ids: [...new Set([...own, ...answered, ...references])],
    threadIndex: threadIndexOf(head, answered.length + references.length > 0),
  };
}

/** Each reply adds five bytes to the 22 that a conversation starts with. */
const THREAD_KEY_BYTES = 22;

function threadIndexOf({ headers }: Head, hasLinks: boolean): Candidate['threadIndex'] {
  const index = Buffer.from(headers.text('thread-index'), 'base64');
  if (index.length < THREAD_KEY_BYTES) return undefined;
  return { key: index.toString('hex', 0, THREAD_KEY_BYTES), isOnlyLink: !hasLinks && index.length > THREAD_KEY_BYTES };
}

/** Completes each member's parent and order, so that a reply dated in the same second as its parent comes after it. */
export function withAncestorsCounted(candidates: Candidate[]): Member[] {
  const byId = new Map(candidates.flatMap((one) => (one.ownId ? [[one.ownId, one] as const] : [])));
  return candidates.map(({ member, parentId }) => {
    const ancestors = new Set<Candidate>();
    const isAsOld = (other: Candidate): boolean => other.member.order[0] === member.order[0];
    for (let up = byId.get(parentId ?? ''); up && isAsOld(up) && !ancestors.has(up); up = byId.get(up.parentId ?? ''))
      ancestors.add(up);
    return {
      ...member,
      parent: byId.get(parentId ?? '')?.member.identity,
      order: member.order.with(1, ancestors.size),
    };
  });
}

export function oldestFirst(a: Member, b: Member): number {
  return compareOrder(a.order, b.order);
}
