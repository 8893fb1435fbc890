import { Headers } from '../../content/mime/headers.ts';
import { splitEntity } from '../../content/mime/parse.ts';
import { charsetHintOf } from '../../content/mime/part.ts';
import type { Folder, Head, HeadRequest } from '../../mailstore/folder.ts';
import { Survey } from '../../mailstore/gaps.ts';
import type { AccountView } from '../../mailstore/mail-account.ts';
import { everywhere } from '../../mailstore/mailboxes/scope.ts';
import { identityOf, LINKS, linkedHeads } from '../../mailstore/messages/identity.ts';
import { UserError } from '../../support/errors.ts';
import { FINDING_SHARE } from '../../support/limits.ts';
import { quoted } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { parseId } from '../results/ids.ts';

export interface MessageAddress {
  id: string;
  mailbox?: string | undefined;
}

/** Runs `task` on the message that an id names. It may run twice. */
export async function withMessage<T>(
  call: Call,
  address: MessageAddress,
  request: HeadRequest,
  task: (folder: Folder, head: Head) => Promise<T>,
): Promise<T> {
  const [view, reference] = [call.view(), parseId(address.id)];
  const { uid, check, mailbox } =
    'uid' in reference
      ? { ...reference, mailbox: address.mailbox ?? 'INBOX' }
      : await findByMessageId(call, view, reference.messageId, address.mailbox);
  const reuse = request.sections?.some(({ section }) => section === '');
  return view.openNamed(mailbox, { signal: call.signal, reuse }, async (folder, isReused) => {
    assertBelongs(address.id, check, folder);
    const [head] = await folder.heads([uid], request);
    if (!head) throw notFound(address.id, folder);
    const isAnother = 'uid' in reference && check && head.id !== address.id.trim();
    if (isAnother || (isReused && !agreesWithItsStart(head))) throw misplaced(address.id, folder);
    return task(folder, head);
  });
}

/**
 * Where a mailbox was rebuilt under an open session, Dovecot gives the old message's cached fields with the new one's
 * bytes. So EXAMINE is skipped only when the message's start is fetched too, and tells the same story.
 */
function agreesWithItsStart(head: Head): boolean {
  const block = splitEntity(head.sections.get('') ?? Buffer.alloc(0)).header;
  return identityOf({ ...head, headers: new Headers(block, charsetHintOf(head.structure)) }) === identityOf(head);
}

export function assertBelongs(id: string, check: string | undefined, folder: Folder): void {
  if (check !== undefined && check !== folder.check) throw misplaced(id, folder);
}

function misplaced(id: string, folder: Folder): UserError {
  return new UserError(
    `The id ${quoted(id)} is not from the mailbox ${quoted(folder.mailbox.name)}, or the server has renumbered it since (UIDVALIDITY). Pass the mailbox and account that came with the id, or list or search again.`,
  );
}

export function notFound(id: string, { mailbox }: Folder | Head): UserError {
  return new UserError(
    `There is no message ${quoted(id)} in ${quoted(mailbox.name)}. It may have been moved or deleted; list or search again.`,
  );
}

export async function headWithMessageId(folder: Folder, messageId: string): Promise<Head | undefined> {
  const heads = await linkedHeads(folder, [{ header: 'Message-ID', text: messageId }], LINKS);
  // The server matches any part of the header, in any case.
  return heads.findLast(({ headers }) => headers.messageIds('message-id')[0] === messageId);
}

async function findByMessageId(
  call: Call,
  view: AccountView,
  messageId: string,
  name: string | undefined,
): Promise<{ uid: number; check: string; mailbox: string }> {
  const [survey, signal] = [new Survey(call), call.until(FINDING_SHARE)];
  const isAnywhere = name === undefined || name.toLowerCase() === 'all';
  const places = isAnywhere
    ? await everywhere(view, survey, signal, true)
    : [{ view, mailbox: await view.resolve(name, signal) }];
  let isFound = false;
  const results = await survey.visit(places, 'searched', async ({ mailbox }) => {
    if (isFound) return undefined;
    return view.open(mailbox, { signal }, async (folder) => {
      const head = await headWithMessageId(folder, messageId);
      isFound ||= head !== undefined;
      return head && { uid: head.uid, check: folder.check, mailbox: mailbox.name };
    });
  });
  survey.assertAny(results);
  const found = results.find(Boolean);
  if (found) return found;
  const where = isAnywhere ? '' : ` in ${quoted(name)}`;
  const advice = survey.incomplete()?.join(' ') ?? 'Check it, or use search_messages.';
  throw new UserError(`No message with the Message-ID ${quoted(messageId)} was found${where}. ${advice}`);
}
