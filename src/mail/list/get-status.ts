import type { AccountEntry } from '../../accounts/account.ts';
import { formatDate } from '../../content/text/dates.ts';
import { inboxState, quotaOf } from '../../mailstore/mailboxes/counts.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { UserError } from '../../support/errors.ts';
import { READING_SHARE } from '../../support/limits.ts';
import type { Call } from '../call.ts';
import { roomBeside, rowsWithin } from '../results/paging.ts';

interface AccountStatus {
  name: string;
  username?: string;
  host?: string;
  ok: boolean;
  error?: string;
  checked_at: string;
  quota?: { used_bytes: number; limit_bytes: number };
  inbox?: { messages?: number; unread?: number; highest_uid?: number };
}

const TOO_MANY = 'There are more accounts than fit in one result. Name one with account.';

export async function getStatus(call: Call): Promise<{ accounts: AccountStatus[]; incomplete?: string[] }> {
  const stage = call.stage.until(READING_SHARE);
  const all = await Promise.all(call.entries.map((entry) => statusOf(call, entry, stage)));
  const room = roomBeside({ accounts: [], incomplete: [...(stage.gaps.sentences() ?? []), TOO_MANY] });
  const accounts = rowsWithin(all, room);
  if (accounts.length < all.length) stage.gaps.note('', TOO_MANY);
  return { accounts, incomplete: stage.gaps.sentences() };
}

async function statusOf(call: Call, entry: AccountEntry, stage: Stage): Promise<AccountStatus> {
  const { username, host } = 'account' in entry ? entry.account : { username: undefined, host: undefined };
  const known = { name: entry.name, username, host };
  try {
    const account = call.accountOf(entry);
    const [inbox, quota] = await Promise.all([inboxState(stage, account), quotaOf(stage, account)]);
    return {
      ...known,
      ok: true,
      checked_at: formatDate(new Date()),
      quota: quota && { used_bytes: quota.usedBytes, limit_bytes: quota.limitBytes },
      inbox: inbox && { messages: inbox.messages, unread: inbox.unread, highest_uid: inbox.highestUid },
    };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { ...known, ok: false, error: error.message, checked_at: formatDate(new Date()) };
  }
}
