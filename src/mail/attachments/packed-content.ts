// Outlook may pack a message's body and all its files into one winmail.dat, which a person at Outlook never sees.
import type { Body } from '../../content/body.ts';
import { readInSandbox } from '../../content/files/sandbox/sandbox.ts';
import type { Part } from '../../content/mime/part.ts';
import type { Message } from '../../mailstore/messages/bodies.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { UserError } from '../../support/errors.ts';
import { BODY_BYTES, READING_SHARE } from '../../support/limits.ts';
import { attachmentOf } from './attachment-file.ts';

export interface Unpacked {
  body: Body;
  /** The names of the files inside an attachment, by its index. */
  filesIn: Map<number, string[]>;
  incomplete: string[];
}

const OPENED = 3;
const NAMES_SHOWN = 30;

export async function withPackedContent(whole: Stage, message: Message, body: Body): Promise<Unpacked> {
  const unpacked: Unpacked = { body, filesIn: new Map(), incomplete: [...message.incomplete] };
  const indexes = message.attachments.flatMap(({ part }, n) => (isPacked(part) ? n + 1 : []));
  for (const index of indexes.slice(0, OPENED)) {
    const stage = whole.until(READING_SHARE);
    try {
      const file = await attachmentOf(stage, message.head, index);
      file.extracted ??= await readInSandbox(file, stage.signal);
      const { text, hidden, files, notes } = file.extracted;
      const names = files.slice(0, NAMES_SHOWN).map(({ name }) => name);
      if (files.length > names.length) names.push(`and ${files.length - names.length} more`);
      if (names.length) unpacked.filesIn.set(index, names);
      unpacked.body = joined(unpacked.body, text.slice(0, BODY_BYTES), hidden);
      unpacked.incomplete.push(...notes.map((note) => `Attachment ${index}: ${note}`));
    } catch (error) {
      whole.signal.throwIfAborted();
      if (!(error instanceof UserError)) throw error;
      unpacked.incomplete.push(
        `Not read: attachment ${index}, which may hold the text and files of this message. ${error.message}`,
      );
    }
  }
  return unpacked;
}

function isPacked({ type, filename = '' }: Part): boolean {
  return /^application\/(vnd\.)?ms-tnef$/.test(type) || /^win(mail)?\.dat$/i.test(filename);
}

/** The plain part beside it is often the same text, and is then not shown twice. */
function joined(body: Body, packed: string, hidden: number): Body {
  const lettersOf = (text: string): string =>
    text.slice(0, 100_000).replace(/\]\([^)]*\)|<[^<>\s]*>|[^\p{L}\p{N}]/gu, '');
  const [own, inner] = [lettersOf(body.text), lettersOf(packed)];
  if (own.includes(inner)) return body;
  const text = inner.includes(own) ? packed : `${body.text}\n\n${packed}`;
  return { ...body, text, hidden: body.hidden + hidden, ownLength: text.length };
}
