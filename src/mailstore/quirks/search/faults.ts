// Servers get searches wrong in several ways, and none says so. Before its word is taken, a server is asked for what some
// of its own messages are known to hold, and for what they do not. What it gets wrong is then decided here instead.
import { orRefusal, Refusal } from '../../../imap/failures.ts';
import { UserError } from '../../../support/errors.ts';
import { Memory } from '../../../support/memory.ts';
import { within } from '../../../support/time.ts';
import type { Folder } from '../../folder.ts';
import { accountPlace } from '../../gaps.ts';
import type { MailAccount } from '../../mail-account.ts';
import { type Faults, TEXT_FIELDS } from '../../search/keys.ts';
import type { Stage } from '../../stage.ts';
import { hasLabels } from '../labels.ts';
import { searchUids } from '../message-limit.ts';
import { probe } from './probes.ts';

const WHOLE_WORDS_ONLY: Faults = new Map(TEXT_FIELDS.map((field) => [field, 'whole words']));
const FOLDERS_TRIED = 3;

const learnt = new Memory<MailAccount, Faults>();

/** What the server of these folders gets wrong. Only the first search costs anything. */
export async function searchFaults(stage: Stage, folders: Folder[]): Promise<Faults> {
  const account = folders[0]?.account;
  if (!account) return new Map();
  if (hasLabels((await stage.to(account)).server)) return WHOLE_WORDS_ONLY;
  let faults = learnt.get(account);
  let hasFailed = false;
  // The first folder nearly always serves. One that is slow must not use up the time of the others.
  for (let start = 0; !faults && start < folders.length; start = start * 10 + 1) {
    const patience = folders.length > 1 ? stage.msLeft / 4 : Number.POSITIVE_INFINITY;
    const outcome = await within(patience, learnFrom(stage, folders.slice(start, start * 10 + 1)));
    hasFailed ||= outcome !== 'no mail';
    faults = outcome instanceof Map ? outcome : undefined;
  }
  if (!faults && hasFailed) {
    const sentence = 'Not checked: whether the server of $ searches rightly. It may have missed mail; try again.';
    stage.gaps.note(accountPlace(account), sentence);
  }
  return faults ?? new Map();
}

async function learnFrom(stage: Stage, folders: Folder[]): Promise<Faults | 'no mail' | 'failed'> {
  await Promise.allSettled(folders.map((folder) => stage.open(folder)));
  let outcome: 'no mail' | 'failed' = 'no mail';
  for (const folder of folders.filter(({ selection }) => selection.state?.exists).slice(0, FOLDERS_TRIED)) {
    try {
      const faults = await probe(stage, folder);
      if (!faults) continue;
      // A fault may be a passing one, such as an index that is being rebuilt.
      if (!faults.has('all')) learnt.set(folder.account, faults, faults.size ? undefined : Number.POSITIVE_INFINITY);
      return faults;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      outcome = 'failed';
    }
  }
  return outcome;
}

export function findsNothing(): UserError {
  return new Refusal('SEARCH', 'it finds nothing even when asked for every message');
}

/** For an empty result that no probe has vouched for. */
export async function assertSearchWorks(stage: Stage, folder: Folder): Promise<void> {
  if (!folder.exists || learnt.get(folder.account)) return;
  const channel = await stage.into(folder);
  const some = folder.exists > 1_000 && !channel.server.isUidOnly ? [{ positions: { first: 1, last: 100 } }] : [];
  const uids = await orRefusal(searchUids(channel, some));
  if (!(uids instanceof Refusal) && !uids.length) throw findsNothing();
}
