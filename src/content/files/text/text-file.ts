import { decodeHtml } from '../../body.ts';
import { describeCalendar } from '../../calendar/describe.ts';
import { htmlToText } from '../../html/render.ts';
import { splitUuencoded } from '../../mime/uuencoded.ts';
import { decodeFile } from '../../text/unlabelled.ts';
import { innerFile, type Reading, type Source } from '../reader.ts';

export function read(source: Source): Reading {
  const { rest, files } = splitUuencoded(source.bytes);
  return { ...readText({ ...source, bytes: rest }), files: files.map(({ name, bytes }) => innerFile(name, bytes)) };
}

function readText({ bytes, start: rawStart, declaredType, charset, hints, filename = '' }: Source): Reading {
  const inXml = /^<\?xml[^>]*encoding=["']([\w-]+)/.exec(rawStart)?.[1];
  const { text, guess } = decodeFile(bytes, inXml ?? charset, hints);
  const start = text.slice(0, 1_000).trimStart();
  const isNamedHtml = declaredType === 'text/html' || /\.x?html?$/i.test(filename);
  // Web applications export a table of HTML under the name of a workbook.
  if (isNamedHtml || /^(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|table|meta)[\s>]/i.test(start)) {
    const { text, hidden } = htmlToText(decodeHtml(bytes, charset), 'all');
    return { type: 'text/html', text, hidden };
  }
  if (/^BEGIN:VCALENDAR/i.test(start)) return { type: 'text/calendar', text: describeCalendar(text, true) ?? text };
  if (/^-----BEGIN PGP MESSAGE-----/.test(start)) return { notes: ['This file is encrypted, and cannot be read.'] };
  const isTextType = /^(text|message)\/|[/+](json|xml|yaml)$/.test(declaredType);
  return {
    type: isTextType ? declaredType : 'text/plain',
    text,
    notes: [guess && `It names no charset and was read as ${guess}, so letters beyond A to Z may be wrong.`],
  };
}
