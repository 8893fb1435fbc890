// Yahoo and AOL advertise MESSAGELIMIT=n. They show only a mailbox's newest messages until UIDONLY is enabled, and one
// command covers at most n messages. So UIDONLY is enabled, and a search goes on below the UID at which it stopped.
import type { Channel } from '../../imap/command.ts';
import { enable } from '../../imap/commands/enable.ts';
import { type Criterion, search } from '../../imap/commands/search.ts';
import { garbled } from '../../imap/failures.ts';
import type { Server } from '../../imap/server.ts';
import { UIDS_PER_COMMAND } from '../../support/limits.ts';
import type { Gaps, Place } from '../gaps.ts';

/** The rest of a search is asked for in this many slices at once, at most. */
const SLICES = 32;

export async function showAllMail(channel: Channel): Promise<void> {
  const { server } = channel;
  server.isUidOnly = !!server.messageLimit && server.has('UIDONLY') && (await enable(channel, 'UIDONLY'));
}

export function messagesPerCommand({ messageLimit = UIDS_PER_COMMAND }: Server): number {
  return Math.min(messageLimit, UIDS_PER_COMMAND);
}

/** Without UIDONLY, a count that reaches the limit may be only what the server shows. True if that was said. */
export function noteIfCapped(gaps: Gaps, place: Place, count: number): boolean {
  const { isUidOnly, messageLimit = Number.POSITIVE_INFINITY } = place.account.server;
  if (isUidOnly || count < messageLimit) return false;
  gaps.note(place, 'The server limits how much it shows of $, so older mail may be missing. Its web mail has it all.');
  return true;
}

/** Every UID that matches, lowest first. */
export async function searchUids(
  channel: Channel,
  criteria: Criterion[],
  uidRange?: { first: number; last: number },
): Promise<number[]> {
  const { uids, stoppedAt } = await search(channel, uidRange ? [{ uidRange }, ...criteria] : criteria);
  const lowest = stoppedAt ?? (uids.length === channel.server.messageLimit ? uids[0] : undefined);
  const first = uidRange?.first ?? 1;
  if (lowest === undefined || lowest <= first) return uids;
  if (uidRange && lowest > uidRange.last) throw garbled('a search result from outside the range that was asked for');
  // The stretch that was covered tells how wide a slice the server will take whole.
  const covered = Math.max(channel.server.messageLimit ?? 1, (uidRange?.last ?? uids.at(-1) ?? 0) - lowest);
  const width = Math.max(covered, Math.ceil((lowest - first) / SLICES));
  const slices = Array.from({ length: Math.ceil((lowest - first) / width) }, (_, n) => ({
    first: first + n * width,
    last: Math.min(first + (n + 1) * width, lowest) - 1,
  }));
  const older = await Promise.all(slices.map((slice) => searchUids(channel, criteria, slice)));
  return [...new Set([...older.flat(), ...uids])].sort((a, b) => a - b);
}
