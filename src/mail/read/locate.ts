// Finds the message that an id, a UID or a Message-ID names.
import type { Folder } from '../../mailstore/folder.ts';
import type { MailAccount } from '../../mailstore/mail-account.ts';
import { foldersNamed, inFolderNamed } from '../../mailstore/mailboxes/listing.ts';
import { NoSuchMailbox } from '../../mailstore/mailboxes/names.ts';
import { BINS, everywhere, openEveryFolder } from '../../mailstore/mailboxes/scope.ts';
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

class Misplaced extends UserError {}

export async function locate(call: Call, { id, mailbox }: MessageAddress, request: HeadRequest): Promise<Head> {
  const reference = parseId(id);
  if ('messageId' in reference) {
    const [stage, account] = [call.stage.until(FINDING_SHARE), call.account()];
    const name = mailbox?.toLowerCase() === 'all' ? undefined : mailbox;
    const folders = await (name === undefined ? everywhere(stage, account, BINS) : foldersNamed(stage, account, name));
    return withMessageId(stage, folders, reference.messageId, request, name);
  }
  const { uid, check } = reference;
  const isMeant = (head: Head): boolean => check === undefined || idOf(head) === id.trim();
  const readIn = (account: MailAccount, name: string): Promise<Head> =>
    inFolderNamed(call.stage, account, name, async (named) => {
      const { head, folder } = await readHead(call.stage, named, uid, request, isMeant);
      assertBelongs(id, check, folder);
      if (!head) throw new NoSuchMessage(id, folder);
      if (head.isUnreadable) throw unreadable();
      if (!isMeant(head)) throw misplaced(id, folder);
      return head;
    });
  if (check === undefined) return readIn(call.account(), mailbox ?? 'INBOX');
  const accounts = call.entries.filter((entry) => 'account' in entry || call.entries.length === 1).map(call.accountOf);
  const holder = accounts.find(({ mailboxesByCheck }) => mailboxesByCheck.has(check)) ?? accounts[0] ?? call.account();
  try {
    return await readIn(holder, mailbox ?? holder.mailboxesByCheck.get(check) ?? 'INBOX');
  } catch (error) {
    const mayBeElsewhere =
      error instanceof UserError &&
      (error instanceof Misplaced || !holder.mailboxesByCheck.has(check) || error instanceof NoSuchMailbox);
    if (!mayBeElsewhere || (mailbox !== undefined && accounts.length === 1)) throw error;
    const { folder, isSure } = await folderWithCheck(call.stage, accounts, check);
    if (folder) return readIn(folder.account, mailbox ?? folder.mailbox.name);
    if (mailbox !== undefined || !(error instanceof Misplaced || error instanceof NoSuchMailbox)) throw error;
    throw new UserError(
      `No mailbox ${isSure ? '' : 'that could be opened '}has the id ${quoted(id)}. Its mailbox may have been renamed or renumbered since (UIDVALIDITY); list or search again.`,
    );
  }
}

async function folderWithCheck(
  stage: Stage,
  accounts: MailAccount[],
  check: string,
): Promise<{ folder: Folder | undefined; isSure: boolean }> {
  const outcomes = await Promise.allSettled(accounts.map((account) => stage.once(account, openEveryFolder)));
  const opened = outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : []));
  const isOpen = ({ selection }: Folder): boolean => !!selection.state;
  return {
    folder: opened.find((folder) => isOpen(folder) && folder.check === check),
    isSure: opened.every(isOpen) && outcomes.every(({ status }) => status === 'fulfilled'),
  };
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
  return new Misplaced(
    `The id ${quoted(id)} is not from the mailbox ${quoted(folder.mailbox.name)}, or the server has renumbered it since (UIDVALIDITY). Leave the mailbox out, or list or search again.`,
  );
}
