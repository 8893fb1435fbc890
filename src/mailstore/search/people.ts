// The headers in which to look for people.

import { orRefusal, Refusal } from '../../imap/failures.ts';
import { CONTACT_SCAN_MESSAGES } from '../../support/limits.ts';
import { mapPaced } from '../../support/pacing.ts';
import type { Folder } from '../folder.ts';
import { type Head, type HeadRequest, readable } from '../messages/heads.ts';
import { scan, scanShare } from '../messages/scan.ts';
import { searchUids } from '../quirks/message-limit.ts';
import { holdsOnlyStubs } from '../quirks/stub-folders.ts';
import type { Stage } from '../stage.ts';
import { textCriterion } from './keys.ts';

const PEOPLE: HeadRequest = { headerFields: ['from', 'to', 'cc', 'bcc', 'date', 'message-id', 'subject'] };

/**
 * Hands over each folder's newest messages whatever they hold, because servers do not ignore accents, and older ones in
 * which the server finds `word`. Returns the folders that could be read.
 */
export function readPeople(
  stage: Stage,
  folders: Folder[],
  word: string | undefined,
  take: (head: Head) => void,
): Promise<Folder[]> {
  return stage.gaps.each(folders, 'searched', async (folder) => {
    const share = scanShare(folder, folders, CONTACT_SCAN_MESSAGES);
    const { heads, isWhole } = await scan(stage, folder, PEOPLE, share);
    if (await holdsOnlyStubs(stage, folder, heads)) return folder;
    await mapPaced(readable(stage, heads, false), take);
    if (isWhole) return folder;
    stage.gaps.note(
      folder,
      `Only the newest ${share} messages of $ were read, with up to as many older ones that the server matched. Counts may be low; search_messages looks at everything.`,
    );
    if (!word) return folder;
    const anyOf = (['from', 'to', 'cc'] as const).map((field) => textCriterion(field, word));
    const [found, seen] = [
      await orRefusal(searchUids(await stage.into(folder), [{ anyOf }])),
      new Set(heads.map(({ uid }) => uid)),
    ];
    const older = found instanceof Refusal ? [] : found.filter((uid) => !seen.has(uid));
    await mapPaced(readable(stage, (await scan(stage, folder, PEOPLE, share, older)).heads, false), take);
    return folder;
  });
}
