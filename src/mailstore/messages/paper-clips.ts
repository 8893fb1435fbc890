// The files that a mail app would show a paper clip for.

import { filesInText } from '../../content/mime/files-in-text.ts';
import { parseMessage } from '../../content/mime/parse.ts';
import { judgedAttachments } from '../../content/mime/pictures-in-text.ts';
import { layOut } from '../../content/mime/shown-and-attached.ts';
import { PICTURE_SEARCH_BYTES, PREVIEW_HTML_BYTES, PREVIEW_MAX_BYTES } from '../../support/limits.ts';
import { usableStructure } from './bodies.ts';
import type { Head } from './heads.ts';
import type { Need } from './sections.ts';

/** A name for each, or an empty one, as far as the sections in hand tell. */
export function attachedNames(head: Head): string[] {
  const raw = head.sections.get('');
  const { root, sections } = !usableStructure(head) && raw ? parseMessage(raw) : { ...head, root: head.structure };
  if (!root) return [];
  const layout = layOut(root);
  const starts = new Map([...sections].map(([section, bytes]) => [section, bytes.subarray(0, PREVIEW_HTML_BYTES)]));
  const files = judgedAttachments(layout, sections).filter(({ inline }) => !inline);
  return [
    ...files.map(({ part }) => part.filename ?? ''),
    ...filesInText(layout.blocks, starts).map(({ name }) => name),
  ];
}

/** The HTML that tells a pasted picture from a logo, or without a structure, the start of the message. */
export function countingNeeds(head: Head): Need[] {
  const root = usableStructure(head);
  if (!root) return [{ head, section: '', length: PREVIEW_MAX_BYTES }];
  const { blocks, attachments } = layOut(root);
  if (!attachments.some(({ isInText }) => isInText)) return [];
  const html = blocks.filter(({ kind, part }) => kind === 'text' && part.type === 'text/html');
  return html.map(({ part: { section, size } }) => ({
    head,
    section,
    length: Math.min(size + 1, PICTURE_SEARCH_BYTES),
  }));
}

/** Mail with no MIME header is where uuencoded files are found. */
export function uuencodingNeeds(head: Head): Need[] {
  return head.headers.raw('content-type') ? [] : [{ head, section: '1', length: PREVIEW_HTML_BYTES }];
}
