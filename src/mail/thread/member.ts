import type { Folder } from '../../mailstore/folder.ts';
import { rankOf } from '../../mailstore/mailboxes/mailbox.ts';
import type { Head } from '../../mailstore/messages/heads.ts';
import { identityOf } from '../../mailstore/messages/identity.ts';
import { type Links, linksOf, timeOf } from '../../mailstore/messages/traits.ts';
import { hashOf } from '../../support/checksum.ts';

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

export interface Candidate extends Links {
  member: Member;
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
  const [{ folder, uid, size, arrival }, identity] = [head, hashOf(identityOf(head))];
  return {
    ...linksOf(head),
    member: { folder, uid, size, identity, order: [timeOf(head) / 1000, 0, arrival / 1000, identity] },
  };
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
