import type { Part } from '../../content/mime/part.ts';
import { ATTACHMENT_BYTES } from '../../support/limits.ts';
import type { Stage } from '../stage.ts';
import type { Head } from './heads.ts';
import { download, MessageFailure, NoSuchMessage } from './sections.ts';

/**
 * An attached part as it was sent. In the usual form, servers change the NULs and line ends of a part that was sent
 * unencoded, so that is fetched with BINARY where they have it. `mayDiffer` says that it could not be.
 */
export async function downloadPart(
  stage: Stage,
  head: Head,
  { section, size, encoding }: Part,
  alongside: string[],
): Promise<{ sent: Buffer; mayDiffer: boolean }> {
  const wanted = { section, size, limit: ATTACHMENT_BYTES * 1.5 };
  if (encoding === 'binary' && head.folder.account.server.has('BINARY')) {
    try {
      return { sent: await download(stage, head, { ...wanted, isBinary: true }, alongside), mayDiffer: false };
    } catch (error) {
      if (!(error instanceof MessageFailure) || error instanceof NoSuchMessage) throw error;
    }
  }
  return { sent: await download(stage, head, wanted, alongside), mayDiffer: encoding === 'binary' };
}
