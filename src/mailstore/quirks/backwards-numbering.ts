// Proton Bridge's first sync gives the newest mail the lowest UIDs, and later mail the highest. It is known by name,
// since on other servers old mail with a high UID was really added last. There, "last added" is by time of arrival.
import type { Server } from '../../imap/server.ts';
import { isProtonBridge } from './copies-under-labels.ts';

export function numbersBackwards(server: Server): boolean {
  return isProtonBridge(server);
}

/** Of UIDs in rising order, enough to hold the newest `count`. */
export function likelyNewest(server: Server, uids: number[], count: number): number[] {
  if (!numbersBackwards(server)) return uids.slice(-count);
  return uids.length <= count * 2 ? uids : [...uids.slice(0, count), ...uids.slice(-count)];
}
