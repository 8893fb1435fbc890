import { renderBody, renderPreview } from '../../src/content/body.ts';
import { Headers } from '../../src/content/headers.ts';
import { layOut } from '../../src/content/layout.ts';
import { parseMessage } from '../../src/content/mime.ts';
import { charsetHintOf } from '../../src/content/part.ts';

/** A raw message through the content code alone. */
export function read(raw, links = 'auto') {
  const { root, sections } = parseMessage(raw);
  const { blocks, attachments } = layOut(root);
  return {
    ...renderBody(blocks, sections, links),
    preview: renderPreview(blocks, sections),
    attachments,
    headers: new Headers(sections.get('HEADER'), charsetHintOf(root)),
  };
}
