import { Headers } from '../../content/mime/headers.ts';
import { splitEntity } from '../../content/mime/parse.ts';
import { charsetHintOf } from '../../content/mime/part.ts';
import { CannotOpen, Refusal, Renumbered } from '../../imap/failures.ts';
import { Folder } from '../folder.ts';
import type { Stage } from '../stage.ts';
import { type Head, type HeadRequest, readHeads } from './heads.ts';
import { identityOf } from './identity.ts';

/**
 * One message by its UID, with the folder as it was opened for it. Opening a large mailbox is slow, so a session that
 * has it open is asked first. Its answer counts only if it agrees with itself and `isMeant`.
 */
export async function readHead(
  stage: Stage,
  first: Folder,
  uid: number,
  request: HeadRequest,
  isMeant: (head: Head) => boolean,
): Promise<{ head: Head | undefined; folder: Folder }> {
  first.selection.mayReuse = request.sections?.some(({ section }) => section === '');
  try {
    const [head] = await readHeads(stage, first, [uid], request);
    const isFresh = !first.selection.mayReuse;
    if (isFresh || (head && isMeant(head) && agreesWithItsStart(head))) return { head, folder: first };
  } catch (error) {
    const mayBeStale = first.selection.mayReuse && (error instanceof Refusal || error instanceof CannotOpen);
    if (!mayBeStale && !(error instanceof Renumbered)) throw error;
  }
  const folder = new Folder(first.account, first.mailbox, first.hidden);
  return { head: (await readHeads(stage, folder, [uid], request))[0], folder };
}

/** Where a mailbox was rebuilt under an open session, Dovecot gives the old message's fields with the new one's bytes. */
function agreesWithItsStart(head: Head): boolean {
  const block = splitEntity(head.sections.get('') ?? Buffer.alloc(0)).header;
  return identityOf({ ...head, headers: new Headers(block, charsetHintOf(head.structure)) }) === identityOf(head);
}
