import type { AccountEntry } from '../../accounts/account.ts';
import { formatDate } from '../../content/text/dates.ts';
import { countMessages, INBOX } from '../../imap/commands/list.ts';
import { Refusal } from '../../imap/failures.ts';
import type { AccountView } from '../../mailstore/mail-account.ts';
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
  inbox?: { messages: number; unread: number; highest_uid?: number };
}

export async function getStatus(call: Call): Promise<{ accounts: AccountStatus[]; incomplete?: string[] }> {
  const signal = call.until(READING_SHARE);
  const all = await Promise.all(call.entries.map((entry) => statusOf(call, entry, signal)));
  const incomplete = ['There are more accounts than fit in one result. Name one with account.'];
  const accounts = rowsWithin(all, roomBeside({ accounts: [], incomplete }));
  return { accounts, incomplete: accounts.length < all.length ? incomplete : undefined };
}

async function statusOf(call: Call, entry: AccountEntry, signal: AbortSignal): Promise<AccountStatus> {
  const { username, host } = 'account' in entry ? entry.account : { username: undefined, host: undefined };
  const known = { name: entry.name, username, host };
  try {
    const view = call.viewOf(entry);
    const [inbox, quota] = [await inboxOf(view, signal), await quotaOf(view, signal)];
    return { ...known, ok: true, checked_at: formatDate(new Date()), quota, inbox };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { ...known, ok: false, error: error.message, checked_at: formatDate(new Date()) };
  }
}

async function inboxOf(view: AccountView, signal: AbortSignal): Promise<AccountStatus['inbox']> {
  if (view.account.hiddenMailboxes?.length && (await view.list(signal)).hidden.hidesMailbox(INBOX)) return undefined;
  return view.open(INBOX, { signal }, async (folder) => {
    const counts = await countMessages(folder.session, INBOX.path);
    const [highest] = folder.exists ? (await folder.uidsAt([folder.exists])).values() : [];
    return { ...counts, highest_uid: highest };
  });
}

async function quotaOf(view: AccountView, signal: AbortSignal): Promise<AccountStatus['quota']> {
  // Servers advertise QUOTA for accounts that have none.
  const quota = await view.pool
    .use((session) => session.quota(), signal)
    .catch((error) => (error instanceof Refusal ? undefined : Promise.reject(error)));
  return quota && { used_bytes: quota.usedBytes, limit_bytes: quota.limitBytes };
}
