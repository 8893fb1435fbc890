// Finds the message that an id, a UID or a Message-ID names.
import type { Folder } from '../../mailstore/folder.ts';
import { foldersNamed, inFolderNamed } from '../../mailstore/mailboxes/listing.ts';
import { BINS, everywhere } from '../../mailstore/mailboxes/scope.ts';
import type { Head, HeadRequest } from '../../mailstore/messages/heads.ts';
import { readHead } from '../../mailstore/messages/locate.ts';
import { NoSuchMessage, unreadable } from '../../mailstore/messages/sections.ts';
import { findByMessageId } from '../../mailstore/search/linked.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { UserError } from '../../support/errors.ts';
import { FINDING_SHARE } from '../../support/limits.ts';
import { quoted } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { idOf, parseId } from '../results/ids.ts';

export interface MessageAddress {
  id: string;
  mailbox?: string | undefined;
}

export async function locate(call: Call, { id, mailbox }: MessageAddress, request: HeadRequest): Promise<Head> {
  const [account, reference] = [call.account(), parseId(id)];
  if ('messageId' in reference) {
    const stage = call.stage.until(FINDING_SHARE);
    const name = mailbox?.toLowerCase() === 'all' ? undefined : mailbox;
    const folders = await (name === undefined ? everywhere(stage, account, BINS) : foldersNamed(stage, account, name));
    return withMessageId(stage, folders, reference.messageId, request, name);
  }
  const isMeant = (head: Head): boolean => reference.check === undefined || idOf(head) === id.trim();
  return inFolderNamed(call.stage, account, mailbox ?? 'INBOX', async (named) => {
    const { head, folder } = await readHead(call.stage, named, reference.uid, request, isMeant);
    assertBelongs(id, reference.check, folder);
    if (!head) throw new NoSuchMessage(id, folder);
    if (head.isUnreadable) throw unreadable();
    if (!isMeant(head)) throw misplaced(id, folder);
    return head;
  });
}

/** `name` is what the folders were asked for by, unless they are all. */
export async function withMessageId(
  stage: Stage,
  folders: Folder[],
  messageId: string,
  request: HeadRequest,
  name: string | undefined,
): Promise<Head> {
  const [head, ...others] = await findByMessageId(stage, folders, messageId, request);
  for (const other of others)
    stage.gaps.note(
      `id ${idOf(other)} in ${stage.gaps.nameOf(other.folder)}`,
      'Other messages have the same Message-ID: $.',
      true,
    );
  if (head?.isUnreadable) throw unreadable();
  if (head) return head;
  const where = name === undefined ? '' : ` in ${quoted(name)}`;
  const advice = stage.gaps.sentences()?.join(' ') ?? 'Check it, or use search_messages.';
  throw new UserError(`No message with the Message-ID ${quoted(messageId)} was found${where}. ${advice}`);
}

export function assertBelongs(id: string, check: string | undefined, folder: Folder): void {
  if (check !== undefined && check !== folder.check) throw misplaced(id, folder);
}

function misplaced(id: string, folder: Folder): UserError {
  return new UserError(
    `The id ${quoted(id)} is not from the mailbox ${quoted(folder.mailbox.name)}, or the server has renumbered it since (UIDVALIDITY). Pass the mailbox and account that came with the id, or list or search again.`,
  );
}
