// What a reply or a forward takes from the message that it is about. Text that a person cannot see is not passed on.
import { renderHeaders } from '../../content/body.ts';
import type { Letter, LetterFile } from '../../content/mime/letter.ts';
import { allParts, isMessage } from '../../content/mime/part.ts';
import { openMessage, readBody } from '../../mailstore/messages/bodies.ts';
import type { Head } from '../../mailstore/messages/heads.ts';
import { linksOf } from '../../mailstore/messages/traits.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { sum } from '../../support/collections.ts';
import { DRAFT_QUOTE_CHARS } from '../../support/limits.ts';
import { characterBoundary } from '../../support/text.ts';
import { attachmentOf } from '../attachments/attachment-file.ts';
import { decodedSize } from '../attachments/attachment-list.ts';
import { withPackedContent } from '../attachments/packed-content.ts';
import { dateOf } from '../results/summary.ts';
import { assertDraftSize } from './draft-folder.ts';

export interface Taken extends Pick<Letter, 'subject' | 'text' | 'files' | 'inReplyTo' | 'references'> {
  notes: string[];
}

export const NOTHING: Taken = { subject: '', text: '', files: [], inReplyTo: undefined, references: [], notes: [] };

const REPLY_MARKS =
  /^(\s*(re|aw|antw|sv|vs|odp|res|rif|ynt|回复|回覆|答复|返信)\s*(\[\d+\]|\(\d+\)|\^\d+)?\s*[:：])+\s*/i;
const FORWARD_MARKS = /^(\s*(fwd?|wg|tr|rv|enc|转发|転送)\s*:)+\s*/i;
/** The first of a conversation's ids, and this many of the last. */
const LAST_REFERENCES = 30;

export async function forReply(stage: Stage, head: Head): Promise<Taken> {
  const message = await openMessage(stage, head);
  const { body } = await withPackedContent(stage, message, await readBody(stage, message, 'auto', []));
  const own = body.text.slice(0, body.ownLength).trim();
  const isCut = own.length > DRAFT_QUOTE_CHARS;
  const quote = isCut ? `${own.slice(0, characterBoundary(own, DRAFT_QUOTE_CHARS))}\n[…]` : own;
  const when = dateOf(head)?.replace(/T(\d\d:\d\d).*/, ' at $1');
  const opening = `${when ? `On ${when}, ` : ''}${head.headers.text('from') || 'the sender'} wrote:`;
  return {
    subject: `Re: ${head.headers.text('subject').replace(REPLY_MARKS, '')}`.trim(),
    text:
      quote &&
      `${opening}\n${quote
        .split('\n')
        .map((line) => (/^(>|$)/.test(line) ? `>${line}` : `> ${line}`))
        .join('\n')}`,
    files: [],
    inReplyTo: linksOf(head).ownId,
    references: referencesTo(head),
    notes: isCut ? [`The quote is cut at ${DRAFT_QUOTE_CHARS} characters.`] : [],
  };
}

export async function forForward(stage: Stage, head: Head): Promise<Taken> {
  const message = await openMessage(stage, head);
  // An attached message brings its own files along, and the message's signature would fit nothing.
  const enclosed = message.attachments.flatMap(({ part }) => (isMessage(part) ? allParts(part).slice(1) : []));
  const signatures = (head.structure ? allParts(head.structure) : []).flatMap(({ type, children }) =>
    type === 'multipart/signed' ? children.slice(1) : [],
  );
  const kept = message.attachments.filter(({ part }) => !enclosed.includes(part) && !signatures.includes(part));
  assertDraftSize(sum(kept.map(({ part }) => decodedSize(part))) * (4 / 3));
  const own = await readBody(stage, message, 'all', []);
  const { body, incomplete } = await withPackedContent(stage, message, own);
  const indexes = [
    ...kept.map((attachment) => message.attachments.indexOf(attachment)),
    ...own.files.map((_, n) => message.attachments.length + n),
  ];
  const loaded = await Promise.all(indexes.map((n) => attachmentOf(stage, head, n + 1)));
  const files = loaded.map(
    ({ filename, declaredType: type, charset, bytes }): LetterFile => ({ filename, type, charset, bytes }),
  );
  return {
    subject: `Fwd: ${head.headers.text('subject').replace(FORWARD_MARKS, '')}`.trim(),
    text: `---------- Forwarded message ----------\n${renderHeaders(head.headers)}\n\n${body.text.slice(0, body.ownLength)}`,
    files,
    inReplyTo: undefined,
    references: [],
    notes: [...incomplete, ...new Set(loaded.flatMap(({ doubt }) => (doubt ? `About an attachment: ${doubt}` : [])))],
  };
}

function referencesTo(head: Head): string[] {
  const { ownId, parentId } = linksOf(head);
  const earlier = head.headers.messageIds('references');
  const ids = [...new Set([...(earlier.length ? earlier : [parentId]), ownId].flatMap((id) => id ?? []))];
  return ids.filter((_, n) => n === 0 || n >= ids.length - LAST_REFERENCES);
}
