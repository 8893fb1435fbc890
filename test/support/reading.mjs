import { renderBody, renderPreview } from '../../src/content/body.ts';
import { Headers } from '../../src/content/mime/headers.ts';
import { parseMessage } from '../../src/content/mime/parse.ts';
import { charsetHintOf } from '../../src/content/mime/part.ts';
import { layOut } from '../../src/content/mime/shown-and-attached.ts';

/** A raw message through the content code alone. */
export function read(raw, links = 'auto') {
  const { root, sections } = parseMessage(raw);
  const { blocks, attachments } = layOut(root);
  return {
    ...renderBody(blocks, sections, links),
    preview: renderPreview(blocks, sections).text,
    attachments,
    headers: new Headers(sections.get('HEADER'), charsetHintOf(root)),
  };
}
