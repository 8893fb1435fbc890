import type { Part } from '../../content/mime/part.ts';
import { ATTACHMENT_BYTES } from '../../support/limits.ts';
import type { Stage } from '../stage.ts';
import type { Head } from './heads.ts';
import { download, MessageFailure, NoSuchMessage } from './sections.ts';

/**
 * An attached part as it was sent. In the usual form, servers change the NULs and line ends of a part that was sent
 * unencoded, so that is fetched with BINARY where they have it. `mayDiffer` says that this may not have helped.
 */
export async function downloadPart(
  stage: Stage,
  head: Head,
  { section, size, encoding, type }: Part,
  alongside: string[],
): Promise<{ sent: Buffer; mayDiffer: boolean }> {
  const wanted = { section, size, limit: ATTACHMENT_BYTES * 1.5 };
  if (encoding === 'binary' && head.folder.account.server.has('BINARY')) {
    try {
      const sent = await download(stage, head, { ...wanted, isBinary: true }, alongside);
      return { sent, mayDiffer: !type.startsWith('text/') && mayHaveGainedReturns(sent) };
    } catch (error) {
      if (!(error instanceof MessageFailure) || error instanceof NoSuchMessage) throw error;
    }
  }
  return { sent: await download(stage, head, wanted, alongside), mayDiffer: encoding === 'binary' };
}

/** Dovecot puts a carriage return before each line feed of mail that was stored so, even with BINARY. */
function mayHaveGainedReturns(bytes: Buffer): boolean {
  for (let at = bytes.indexOf('\n'); at >= 0; at = bytes.indexOf('\n', at + 1))
    if (bytes[at - 1] !== 0x0d) return false;
  return bytes.includes('\n');
}
