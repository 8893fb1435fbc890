// A message of the user's own: plain text and files. What is not a field here cannot be in it.
import libmime from 'libmime';
import MimeNode from 'nodemailer/lib/mime-node';
import { decodeHtml } from '../body.ts';
import { htmlToText } from '../html/render.ts';
import { decodeText } from '../text/charset.ts';
import type { Address } from './addresses.ts';
import { Headers } from './headers.ts';
import { parseMessage } from './parse.ts';
import { decodedBytes, leavesOf, type Part, type Sections } from './part.ts';

export interface LetterFile {
  filename: string | undefined;
  type: string;
  charset: string | undefined;
  bytes: Buffer;
}

export interface Letter {
  from: Address;
  to: Address[];
  cc: Address[];
  bcc: Address[];
  subject: string;
  text: string;
  files: LetterFile[];
  /** These three are without brackets. */
  messageId: string | undefined;
  inReplyTo: string | undefined;
  references: string[];
}

export function recipientsOf({ to, cc, bcc }: Pick<Letter, 'to' | 'cc' | 'bcc'>): Address[] {
  return [...to, ...cc, ...bcc];
}

export function writeLetter(letter: Letter, moreHeaders: Record<string, string> = {}): Promise<Buffer> {
  const { from, to, cc, bcc, subject, text, files, messageId, inReplyTo, references } = letter;
  const options = { keepBcc: true, newline: 'windows', disableFileAccess: true, disableUrlAccess: true };
  const plain = 'text/plain; charset=utf-8';
  const root = new MimeNode(files.length ? 'multipart/mixed' : plain, options);
  (files.length ? root.createChild(plain) : root).setContent(text.endsWith('\n') ? text : `${text}\n`);
  for (const file of files) attach(root, file);
  const bracketed = (...ids: (string | undefined)[]): string =>
    ids.flatMap((id) => (id && /^[!-~]+$/.test(id) ? `<${id}>` : [])).join(' ');
  const copies = (addresses: Address[]): Address[] => addresses.map((one) => ({ ...one }));
  const headers = {
    ...moreHeaders,
    From: copies([from]),
    To: copies(to),
    Cc: copies(cc),
    Bcc: copies(bcc),
    // Text that looks encoded would be read as other text, and a very long word could not be folded.
    Subject: /=\?|\S{900}/.test(subject) ? libmime.encodeWord(subject, 'B', 52) : subject,
    'Message-ID': bracketed(messageId),
    'In-Reply-To': bracketed(inReplyTo),
    References: bracketed(...references),
  };
  for (const [name, value] of Object.entries(headers)) if (value.length) root.setHeader(name, value);
  return root.build();
}

function attach(root: MimeNode, { filename, type, charset, bytes }: LetterFile): void {
  // An attached message may not be encoded, so one that SMTP would alter goes as a plain file.
  const isMessage = /^message\//.test(type);
  const isAsItIs = isMessage && !/\0|\r(?!\n)|^[^\r\n]{999}/m.test(bytes.toString('latin1'));
  const method = type === 'text/calendar' ? /^METHOD:(\w+)/m.exec(bytes.toString('latin1'))?.[1] : undefined;
  const parameters = Object.entries({ charset, method }).filter(([, value = '']) => /^[\w.:-]+$/.test(value));
  const fullType = [
    isMessage && !isAsItIs ? 'application/octet-stream' : type,
    ...parameters.map((pair) => pair.join('=')),
  ];
  root
    .createChild(fullType.join('; '), { filename: filename ?? `attachment.${libmime.detectExtension(type)}` })
    .setHeader('Content-Disposition', 'attachment')
    // Any other encoding would change its line ends.
    .setHeader('Content-Transfer-Encoding', isAsItIs ? '8bit' : 'base64')
    .setContent(bytes);
}

/** Also reads what a mail program has saved. Of alternatives, only the plain text is kept. */
export function readLetter(raw: Buffer): { letter: Letter; headers: Headers; hadHtml: boolean } {
  const { root, sections } = parseMessage(raw);
  const headers = new Headers(sections.get('HEADER') ?? Buffer.alloc(0));
  const parts = leavesOf(root);
  const texts = (type: string): Part[] =>
    parts.filter((part) => part.type === type && !part.filename && part.disposition !== 'attachment');
  const [[plain], html] = [texts('text/plain'), texts('text/html')];
  const files = parts.filter((part) => part !== plain && !html.includes(part));
  const letter: Letter = {
    from: headers.addresses('from')[0] ?? { name: '', address: '' },
    to: headers.addresses('to'),
    cc: headers.addresses('cc'),
    bcc: headers.addresses('bcc'),
    subject: headers.text('subject'),
    text: textOf(plain ?? html[0], sections).replace(/\r\n?/g, '\n'),
    files: files.map((part) => ({
      filename: part.filename,
      type: part.type,
      charset: part.parameters.get('charset'),
      bytes: decodedBytes(part, sections),
    })),
    messageId: headers.messageIds('message-id')[0],
    inReplyTo: headers.messageIds('in-reply-to')[0],
    references: headers.messageIds('references'),
  };
  return { letter, headers, hadHtml: html.length > 0 };
}

function textOf(part: Part | undefined, sections: Sections): string {
  if (!part) return '';
  const [bytes, { parameters }] = [decodedBytes(part, sections), part];
  if (part.type === 'text/html') return htmlToText(decodeHtml(bytes, parameters.get('charset')), 'all').text;
  const text = decodeText(bytes, parameters.get('charset'));
  return parameters.get('format') === 'flowed' ? libmime.decodeFlowed(text, parameters.get('delsp') === 'yes') : text;
}
