// Exchange lists its calendar, contacts and tasks as mailboxes, and gives a stub for each item. Their names are
// translated, so they are known by holding only stubs. A stub among real mail stays, since it stands for a message.
import { orRefusal, Refusal } from '../../imap/failures.ts';
import { SCAN_MESSAGES } from '../../support/limits.ts';
import type { Folder } from '../folder.ts';
import type { Head } from '../messages/heads.ts';
import { scan } from '../messages/scan.ts';
import type { Stage } from '../stage.ts';
import { searchUids } from './message-limit.ts';

const SENDER_AND_SUBJECT = { headerFields: ['from', 'subject'] };
const FIRST_LOOK = 50;

export function isStub({ headers }: Head): boolean {
  if (!headers.raw('subject').includes('IMAP4') && !headers.raw('from').includes('Exchange')) return false;
  const subject = headers.text('subject');
  const isFromServer = headers.text('from').startsWith('Microsoft Exchange Server');
  return subject.startsWith('Retrieval using the IMAP4 protocol failed') || (isFromServer && subject.includes('IMAP4'));
}

/** `seen` are some of the folder's messages. Only if they are all stubs is the server asked about the rest. */
export async function holdsOnlyStubs(stage: Stage, folder: Folder, seen: Head[]): Promise<boolean> {
  if (folder.mailbox.role || !seen.length || !seen.every(isStub)) return false;
  if (seen.length >= folder.exists) return true;
  const newest = await scan(stage, folder, SENDER_AND_SUBJECT, FIRST_LOOK);
  const areStubs = newest.heads.every(isStub);
  if (newest.isWhole || !areStubs) return areStubs;
  const channel = await stage.into(folder);
  const others = await orRefusal(searchUids(channel, [{ not: { field: 'SUBJECT', text: 'IMAP4' } }]));
  if (!(others instanceof Refusal) && !others.length) return true;
  // The server may have searched the items, and not their stubs.
  const among = others instanceof Refusal ? undefined : others;
  return (await scan(stage, folder, SENDER_AND_SUBJECT, SCAN_MESSAGES, among)).heads.every(isStub);
}
