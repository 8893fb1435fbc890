// What .msg and winmail.dat have in common: a body in up to three forms, and perhaps a meeting.
import { decompressRTF } from '@kenjiuno/decompressrtf';
import { decodeHtml } from '../../body.ts';
import { htmlToText } from '../../html/render.ts';
import { formatDate } from '../../text/dates.ts';
import type { VisibleText } from '../../text/invisible-characters.ts';
import { lines } from '../layout.ts';
import { asBuffer } from '../reader.ts';
import { rtfToText } from '../rtf/rtf.ts';

export interface Forms {
  html: Uint8Array | string | undefined;
  htmlCharset: string | undefined;
  compressedRtf: Uint8Array | undefined;
  plain: string | undefined;
}

/** The richest form that holds any words, as Outlook would show it. */
export function bodyOf({ html, htmlCharset, compressedRtf, plain = '' }: Forms): VisibleText & { note?: string } {
  const markup = html instanceof Uint8Array ? decodeHtml(asBuffer(html), htmlCharset) : html;
  const drawn = htmlToText(markup ?? '', 'all');
  if (!drawn.onlyHas) return drawn;
  const asPlain = { text: plain.replaceAll('\0', '').trim(), hidden: 0 };
  if (!compressedRtf?.length) return asPlain;
  try {
    const rich = rtfToText(decompress(asBuffer(compressedRtf)));
    return rich.text || rich.hidden ? rich : asPlain;
  } catch {
    return asPlain.text ? asPlain : { ...asPlain, note: 'Its body is damaged, and cannot be read.' };
  }
}

function decompress(packed: Buffer): Buffer {
  // The library trusts the stated length, and would unpack gigabytes of nothing.
  const isCompressed = packed.toString('latin1', 8, 12) === 'LZFu';
  if (!isCompressed) return packed.subarray(16);
  if (packed.readUInt32LE(0) > packed.length) throw new RangeError('The RTF is cut short.');
  return Buffer.from(decompressRTF([...packed]));
}

export function meetingLines(start: Date | undefined, end: Date | undefined, place: string | undefined): string {
  const times = [start, end].flatMap((time) => (time?.getTime() ? formatDate(time) : []));
  return lines([times.length > 0 && `When: ${times.join(' to ')}`, place && `Where: ${place}`]);
}
