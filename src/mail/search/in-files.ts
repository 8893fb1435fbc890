// Looks for text inside a message's attachments.
import { searchableText } from '../../content/files/sandbox/sandbox.ts';
import { openMessage } from '../../mailstore/messages/bodies.ts';
import { type Head, placeOf } from '../../mailstore/messages/heads.ts';
import { type FileSearch, slicesOf, textsIn } from '../../mailstore/search/verify.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { attachmentOf } from '../attachments/attachment-file.ts';
import { excerpt, firstMatchIn, type Surroundings } from './excerpts.ts';

const HOLDS_NO_TEXT = /^(image|audio|video)\/|signature$/;

export class InFiles {
  private readonly matches = new Map<Head, Surroundings>();

  constructor(private readonly stage: Stage) {}

  readonly search: FileSearch = async (head, texts) => {
    const { stage } = this;
    const place = placeOf(stage, head);
    const [found = []] = await stage.gaps.attempt(`the attachments of ${place}`, 'searched', async () => {
      const { attachments } = await openMessage(stage, head);
      const indexes = attachments.flatMap(({ part }, n) => (HOLDS_NO_TEXT.test(part.type) ? [] : n + 1));
      const readings = await Promise.all(
        indexes.map(async (index) => searchableText(await attachmentOf(stage, head, index), stage.signal)),
      );
      const slices = readings.flatMap(({ text }) => slicesOf(text));
      const [held, first] = [await textsIn(slices, texts), await firstMatchIn(slices, texts)];
      if (first) this.matches.set(head, first);
      if (held.length < texts.length && readings.some(({ hasUnread }) => hasUnread))
        stage.gaps.note(
          place,
          'Not wholly searched: an attachment of $, such as a scan or a locked file. get_attachment says why.',
        );
      return held;
    });
    return found;
  };

  excerptOf(head: Head, chars: number): string | undefined {
    const found = this.matches.get(head);
    return found && chars ? excerpt(found, chars) : undefined;
  }
}
