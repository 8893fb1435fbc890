// How the mail of hidden mailboxes is known where it turns up elsewhere: by its conversation on Gmail, and by its
// Message-ID on other servers. Only these marks are read from a hidden mailbox, and each of them once.
import { Headers } from '../../content/mime/headers.ts';
import { CannotOpen, Refusal } from '../../imap/failures.ts';
import { UserError } from '../../support/errors.ts';
import { Folder } from '../folder.ts';
import type { MailAccount } from '../mail-account.ts';
import type { Head } from '../messages/heads.ts';
import { hasLabels } from '../quirks/labels.ts';
import { searchUids } from '../quirks/message-limit.ts';
import { rowsByUid } from '../quirks/unfetchable-messages.ts';
import type { Stage } from '../stage.ts';
import type { HiddenMail } from './hidden.ts';
import type { Mailbox } from './mailbox.ts';

interface Known {
  check: string;
  /** The mailbox's next UID and size when all its marks were in hand. */
  state?: string;
  byUid: Map<number, string>;
}

const knownByAccount = new WeakMap<MailAccount, Map<string, Known>>();

export function markOf({ threadId, headers }: Pick<Head, 'threadId' | 'headers'>): string {
  return threadId ?? headers.messageIds('message-id')[0] ?? `${headers.raw('date')} ${headers.raw('subject')}`;
}

export async function marksIn(
  stage: Stage,
  account: MailAccount,
  mailboxes: Mailbox[],
  hidden: HiddenMail,
): Promise<Set<string>> {
  const all = mailboxes.map((mailbox) => marksInFolder(stage, new Folder(account, mailbox, hidden)));
  try {
    return new Set((await Promise.all(all)).flatMap((marks) => [...marks.values()]));
  } catch (error) {
    // The server's words may name the mailbox.
    throw error instanceof CannotOpen || error instanceof Refusal ? cannotTell() : error;
  }
}

async function marksInFolder(stage: Stage, folder: Folder): Promise<Map<number, string>> {
  const { account, mailbox } = folder;
  await stage.open(folder);
  const byPath = knownByAccount.get(account) ?? new Map<string, Known>();
  const earlier = byPath.get(mailbox.path);
  const known = earlier?.check === folder.check ? earlier : { check: folder.check, byUid: new Map<number, string>() };
  knownByAccount.set(account, byPath.set(mailbox.path, known));
  const { uidNext, exists } = folder.state;
  if (uidNext && known.state === `${uidNext} ${exists}`) return known.byUid;

  const uids = exists ? await searchUids(await stage.into(folder), []) : [];
  if (uids.length < Math.min(exists, folder.exists)) throw cannotTell();
  const isByThread = hasLabels(account.server);
  const request = isByThread ? { labels: true } : { headerFields: ['message-id', 'date', 'subject'] };
  const unknown = uids.filter((uid) => !known.byUid.has(uid));
  for (const { uid, threadId, headerFields } of await rowsByUid(stage, folder, unknown, request)) {
    if (!(isByThread ? threadId : headerFields)) throw cannotTell();
    known.byUid.set(uid, markOf({ threadId, headers: new Headers(headerFields ?? Buffer.alloc(0)) }));
  }
  const present = new Set(uids);
  known.byUid = new Map([...known.byUid].filter(([uid]) => present.has(uid)));
  known.state = `${uidNext} ${exists}`;
  return known.byUid;
}

function cannotTell(): UserError {
  return new UserError(
    'The mail server would not say which of this mail the user has hidden, so none of it is shown. Try again in a minute, or run `email-mcp doctor`.',
  );
}
