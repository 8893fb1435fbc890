// Reads a folder's newest headers whatever they hold, for what the server cannot be trusted to find.
import type { Criterion } from '../../imap/commands/search.ts';
import type { Folder } from '../folder.ts';
import { likelyNewest, numbersBackwards } from '../quirks/backwards-numbering.ts';
import { searchUids } from '../quirks/message-limit.ts';
import { rowsAt } from '../quirks/unfetchable-messages.ts';
import type { Stage } from '../stage.ts';
import { type Head, type HeadRequest, readHeads, readHeadsAt } from './heads.ts';

const LEAST_PER_FOLDER = 100;
const [SEARCHED_WHOLE, FIRST_WINDOW] = [2_000, 500];

/** The newest `count` messages, or the newest of `among`. `isWhole` says that there are no others. */
export async function scan(
  stage: Stage,
  folder: Folder,
  request: HeadRequest,
  count: number,
  among?: number[],
): Promise<{ heads: Head[]; isWhole: boolean }> {
  await stage.open(folder);
  const { exists, account } = folder;
  if (among || account.server.isUidOnly) {
    const all = among ?? (await highestUids(stage, folder, [], count)).toReversed();
    const uids = likelyNewest(account.server, all, count);
    return { heads: await readHeads(stage, folder, uids, request), isWhole: uids.length >= (among?.length ?? exists) };
  }
  const top = { first: Math.max(1, exists - count + 1), last: exists };
  const bottom = { first: 1, last: numbersBackwards(account.server) ? Math.min(count, top.first - 1) : 0 };
  const ends = await Promise.all([bottom, top].map((positions) => readHeadsAt(stage, folder, positions, request)));
  return { heads: ends.flatMap(({ heads }) => heads), isWhole: bottom.last === top.first - 1 };
}

/** How many messages to scan in one of several folders: `most` in those that matter most, and as many among the rest. */
export function scanShare(folder: Folder, folders: Folder[], most: number): number {
  if (/^(inbox|sent|all)$/.test(folder.mailbox.role ?? '')) return most;
  return Math.max(LEAST_PER_FOLDER, Math.floor(most / Math.max(1, folders.length - 2)));
}

/**
 * At least `count` of the UIDs that match, if there are so many below `ceiling`, highest first. A large folder is
 * searched in ever wider windows from its end, so that it does not send every UID.
 */
export async function highestUids(
  stage: Stage,
  folder: Folder,
  criteria: Criterion[],
  count: number,
  ceiling = Number.POSITIVE_INFINITY,
): Promise<number[]> {
  const [channel, { exists, uidNext }] = [await stage.into(folder), folder.state];
  const highestFirst = (uids: number[]): number[] =>
    [...new Set(uids)].filter((uid) => uid < ceiling).sort((a, b) => b - a);
  if (!exists) return [];
  if (!uidNext || exists <= Math.min(SEARCHED_WHOLE, channel.server.messageLimit ?? SEARCHED_WHOLE))
    return highestFirst(await searchUids(channel, criteria));
  let found: number[] = [];
  let last = Math.min(uidNext, ceiling) - 1;
  for (let width = Math.max(FIRST_WINDOW, count); last > 0 && found.length < count; width *= 4) {
    const first = Math.max(1, last - width + 1);
    found = highestFirst([...found, ...(await searchUids(channel, criteria, { first, last }))]);
    last = first - 1;
  }
  return found;
}

export async function highestUid(stage: Stage, folder: Folder): Promise<number | undefined> {
  if (folder.account.server.isUidOnly) return (await highestUids(stage, folder, [], 1))[0];
  return (await rowsAt(stage, folder, folder.exists ? [folder.exists] : [], {}))[0]?.uid;
}
