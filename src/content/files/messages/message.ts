import libmime from 'libmime';
import { renderBody, renderHeaders } from '../../body.ts';
import { filesInText } from '../../mime/files-in-text.ts';
import { Headers } from '../../mime/headers.ts';
import { parseMessage } from '../../mime/parse.ts';
import { charsetHintOf, decodedBytes } from '../../mime/part.ts';
import { layOut } from '../../mime/shown-and-attached.ts';
import { paragraphs } from '../layout.ts';
import { innerFile, type Reading, type Source } from '../reader.ts';

export function read({ bytes }: Source): Reading {
  const { root, sections } = parseMessage(bytes);
  const { blocks, attachments } = layOut(root);
  const headers = new Headers(sections.get('HEADER') ?? Buffer.alloc(0), charsetHintOf(root));
  const { text, hidden } = renderBody(blocks, sections, 'all', attachments);
  const attached = attachments.map(({ part }, n) => {
    const name = part.filename ?? `attachment-${n + 1}.${libmime.detectExtension(part.type)}`;
    return { ...innerFile(name, decodedBytes(part, sections), part.type), charset: part.parameters.get('charset') };
  });
  return {
    type: 'message/rfc822',
    text: paragraphs([renderHeaders(headers), text]),
    hidden,
    files: [...attached, ...filesInText(blocks, sections).map((file) => innerFile(file.name, file.bytes))],
  };
}
