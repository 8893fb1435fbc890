// A contact card, with its lines unfolded and decoded. ical.js does not read version 2.1, which phones and Outlook write.
import { decodeTransfer } from '../../mime/transfer-encoding.ts';
import { decodeText, wideEncoding } from '../../text/charset.ts';
import { decodeFile } from '../../text/unlabelled.ts';
import { lines } from '../layout.ts';
import type { Reading, Source } from '../reader.ts';

const NOT_FOR_PEOPLE = /^(VERSION|PRODID|UID|REV|END|X-MS-OL-DESIGN|X-ABUID)$/i;

export function read({ bytes, charset, hints }: Source): Reading {
  const narrow = wideEncoding(bytes) ? Buffer.from(decodeText(bytes)) : bytes;
  const shown = unfold(narrow.toString('latin1').replace(/^\xef\xbb\xbf/, '')).map((line) => {
    const [, head = '', value = line] = /^((?:"[^"]*"|[^":]){1,500}):(.*)$/s.exec(line) ?? [];
    const [name = '', ...parameters] = head.split(';');
    if (/^BEGIN$/i.test(name)) return '[Contact]';
    if (NOT_FOR_PEOPLE.test(name)) return '';
    if (/;(ENCODING=)?(B|BASE64)(;|$)/i.test(head) || value.startsWith('data:')) return `${name}: [not shown]`;
    const sent = decodeTransfer(Buffer.from(value, 'latin1'), isQuoted(head) ? 'quoted-printable' : '');
    const { text } = decodeFile(sent, /CHARSET=([\w-]+)/i.exec(head)?.[1] ?? charset, hints);
    const kinds = parameters.filter((one) => !/^(ENCODING|CHARSET|LANGUAGE|QUOTED-PRINTABLE)/i.test(one));
    const label = decodeText(Buffer.from([name, ...kinds].join(';'), 'latin1'));
    const plain = text.replace(/\\([n,;:\\])/gi, (_, letter) => (/n/i.test(letter) ? '\n' : letter));
    return head ? `${label}: ${plain.replace(/^;+|;+$/g, '')}` : plain;
  });
  return { type: 'text/vcard', text: lines(shown) };
}

function isQuoted(line: string): boolean {
  return /^[^:]{0,500}QUOTED-PRINTABLE/i.test(line);
}

/** A line goes on in an indented one. In quoted-printable it does after `=`, and in base64 until an empty one. */
function unfold(card: string): string[] {
  const unfolded: string[][] = [];
  for (const line of card.split(/\r\n?|\n/)) {
    const pieces = unfolded.at(-1) ?? [];
    const [first = '', last = ''] = [pieces[0], pieces.at(-1)];
    if (isQuoted(first) && last.endsWith('=')) pieces.splice(-1, 1, last.slice(0, -1), line);
    else if (pieces.length && /^[ \t]/.test(line)) pieces.push(line.slice(1));
    else if (/^[^:]{0,500}BASE64/i.test(first) && /^[\w+/=]+$/.test(line)) pieces.push(line);
    else unfolded.push([line]);
  }
  return unfolded.map((pieces) => pieces.join(''));
}
