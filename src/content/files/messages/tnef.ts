// winmail.dat, in which Outlook packs a message's formatted body and its attachments (MS-OXTNEF).
import { charsetOfCodePage, decodeText } from '../../text/charset.ts';
import { assertFewEnough } from '../allowance.ts';
import { paragraphs } from '../layout.ts';
import { type InnerFile, innerFile, type Reading, type Source } from '../reader.ts';
import { bodyOf, meetingLines } from './outlook-item.ts';

/** A message's or an attachment's attributes and properties, by their numbers. The two ranges do not meet. */
type Item = Map<number, { bytes: Buffer; type?: number }>;

const ATTRIBUTE = {
  body: 0x1800c,
  data: 0x1800f,
  title: 0x18010,
  nextAttachment: 0x19002,
  messageProperties: 0x19003,
  attachmentProperties: 0x19005,
  codePage: 0x19007,
};
const PROPERTY = {
  start: 0x0060,
  end: 0x0061,
  body: 0x1000,
  rtf: 0x1009,
  html: 0x1013,
  displayName: 0x3001,
  data: 0x3701,
  longName: 0x3707,
  mimeType: 0x370e,
  htmlCodePage: 0x3fde,
  place: 0x8208,
};
const TYPE = { object: 0x0d, text: 0x1e, unicode: 0x1f, binary: 0x102, list: 0x1000 };
const EIGHT_BYTE_TYPES = [0x05, 0x06, 0x07, 0x14, 0x40];
const [GUID_TYPE, GUID_BYTES] = [0x48, 16];
const FIRST_NAMED_PROPERTY = 0x8000;
const ATTACHMENT_LEVEL = 2;

export function read({ bytes }: Source): Reading {
  const { message, attachments, isWhole } = parse(bytes);
  const number = (id: number): number | undefined => message.get(id)?.bytes.readUInt32LE(0);
  const charset = charsetOfCodePage(number(ATTRIBUTE.codePage));
  const textOf = (item: Item, ...ids: number[]): string | undefined => {
    const value = ids.map((id) => item.get(id)).find((one) => one?.bytes.some(Boolean));
    if (value?.type === TYPE.unicode) return value.bytes.toString('utf16le').replace(/\0.*/s, '');
    return value && decodeText(value.bytes.subarray(0, value.bytes.findLastIndex(Boolean) + 1), charset);
  };
  const time = (id: number): Date | undefined => {
    const ticks = message.get(id)?.bytes;
    return ticks?.length === 8 ? new Date(Date.UTC(1601, 0) + Number(ticks.readBigUInt64LE() / 10_000n)) : undefined;
  };
  const html = message.get(PROPERTY.html);
  const { text, hidden, note } = bodyOf({
    html: html?.type === TYPE.binary ? html.bytes : textOf(message, PROPERTY.html),
    htmlCharset: charsetOfCodePage(number(PROPERTY.htmlCodePage)) ?? charset,
    compressedRtf: message.get(PROPERTY.rtf)?.bytes,
    plain: textOf(message, PROPERTY.body, ATTRIBUTE.body),
  });
  const files = attachments.flatMap((item): InnerFile[] => {
    const data = item.get(PROPERTY.data) ?? item.get(ATTRIBUTE.data);
    const name = textOf(item, PROPERTY.longName, ATTRIBUTE.title, PROPERTY.displayName) ?? '';
    const content = data?.bytes.subarray(data.type === TYPE.object ? GUID_BYTES : 0);
    return content ? [innerFile(name, content, textOf(item, PROPERTY.mimeType))] : [];
  });
  const meeting = meetingLines(time(PROPERTY.start), time(PROPERTY.end), textOf(message, PROPERTY.place));
  const unread = attachments.length - files.length;
  return {
    text: paragraphs([meeting, text]),
    hidden,
    files,
    notes: [
      note,
      !isWhole && 'It is damaged or cut short, so files or text may be missing.',
      unread > 0 && `${unread} attachment(s) have no content.`,
    ],
  };
}

/** Whatever comes before any damage is kept. */
function parse(bytes: Buffer): { message: Item; attachments: Item[]; isWhole: boolean } {
  const [cursor, message, attachments]: [Cursor, Item, Item[]] = [new Cursor(bytes.subarray(6)), new Map(), []];
  let isWhole = true;
  const unlessDamaged = (work: () => void): void => {
    try {
      work();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      isWhole = false;
    }
  };
  unlessDamaged(() => {
    // A line end may follow the last attribute.
    while (cursor.left > 2) {
      const [level, id] = [cursor.take(1).readUInt8(), (cursor.number() & 0xffff) | 0x10000];
      const data = cursor.take(cursor.number());
      cursor.take(2);
      if (id === ATTRIBUTE.nextAttachment) assertFewEnough(attachments.push(new Map()));
      const item = (level === ATTACHMENT_LEVEL && attachments.at(-1)) || message;
      const holdsProperties = id === ATTRIBUTE.messageProperties || id === ATTRIBUTE.attachmentProperties;
      if (holdsProperties) unlessDamaged(() => readProperties(new Cursor(data), item));
      else item.set(id, { bytes: data });
    }
  });
  return { message, attachments, isWhole };
}

function readProperties(cursor: Cursor, item: Item): void {
  for (let left = cursor.number(); left > 0; left--) {
    const tag = cursor.number();
    const type = tag & 0xffff & ~TYPE.list;
    const id = tag >>> 16 < FIRST_NAMED_PROPERTY ? tag >>> 16 : readName(cursor);
    const hasLength = [TYPE.object, TYPE.text, TYPE.unicode, TYPE.binary].includes(type);
    const fixedLength = type === GUID_TYPE ? GUID_BYTES : 4 + 4 * Number(EIGHT_BYTE_TYPES.includes(type));
    for (let values = hasLength || tag & TYPE.list ? cursor.number() : 1; values > 0; values--)
      item.set(id, { type, bytes: cursor.padded(hasLength ? cursor.number() : fixedLength) });
  }
}

/** Of the properties that go by a name, only a meeting's place is wanted. */
function readName(cursor: Cursor): number {
  cursor.take(GUID_BYTES);
  if (cursor.number() === 0) return cursor.number() === PROPERTY.place ? PROPERTY.place : -1;
  cursor.padded(cursor.number());
  return -1;
}

class Cursor {
  private at = 0;

  constructor(private readonly bytes: Buffer) {}

  get left(): number {
    return this.bytes.length - this.at;
  }

  take(length: number): Buffer {
    if (length > this.left) throw new RangeError('The file is cut short.');
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  padded(length: number): Buffer {
    const bytes = this.take(length);
    this.take(Math.min(-length & 3, this.left));
    return bytes;
  }

  number(): number {
    return this.take(4).readUInt32LE();
  }
}
