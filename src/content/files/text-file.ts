import { decodeHtml, renderBody, renderHeaders } from '../body.ts';
import { htmlToText } from '../html/render.ts';
import { Headers } from '../mime/headers.ts';
import { parseMessage } from '../mime/parse.ts';
import { charsetHintOf, decodedBytes } from '../mime/part.ts';
import { layOut } from '../mime/shown-and-attached.ts';
import { describeCalendar } from '../text/calendar.ts';
import { decodeText } from '../text/charset.ts';
import type { DocumentFile, Extraction } from './extraction.ts';

export function extractTextFile(bytes: Buffer, { declaredType, charset, filename = '' }: DocumentFile): Extraction {
  if (/^message\/(rfc822|global)$/.test(declaredType) || /\.eml$/i.test(filename) || looksLikeMessage(bytes)) {
    return extractMessage(bytes);
  }
  const text = decodeText(bytes, charset);
  const start = text.slice(0, 1_000).trimStart();
  const isNamedHtml = declaredType === 'text/html' || /\.x?html?$/i.test(filename);
  if (isNamedHtml || /^(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)\b/i.test(start)) {
    const { text, hidden } = htmlToText(decodeHtml(bytes, charset), 'all');
    return { type: 'text/html', text, hidden };
  }
  if (/^BEGIN:VCALENDAR/i.test(start)) return { type: 'text/calendar', text: describeCalendar(text, true) ?? text };
  const isTextType = /^(text|message)\/|[/+](json|xml|yaml)$/.test(declaredType);
  return { type: isTextType ? declaredType : 'text/plain', text };
}

function looksLikeMessage(bytes: Buffer): boolean {
  const [header = ''] = bytes.toString('latin1', 0, 32_000).split(/\r?\n\r?\n/, 1);
  return /^[\w-]+:/.test(header) && /^from:/im.test(header) && /^(message-id|mime-version|received):/im.test(header);
}

function extractMessage(bytes: Buffer): Extraction {
  const { root, sections } = parseMessage(bytes);
  const { blocks, attachments } = layOut(root);
  const headers = new Headers(sections.get('HEADER') ?? Buffer.alloc(0), charsetHintOf(root));
  const { text, hidden } = renderBody(blocks, sections, 'all');
  return {
    type: 'message/rfc822',
    text: `${renderHeaders(headers)}\n\n${text}`.trim(),
    hidden,
    enclosed: attachments.map(({ part }) => ({
      filename: part.filename,
      type: part.type,
      size: decodedBytes(part, sections).length,
    })),
  };
}
