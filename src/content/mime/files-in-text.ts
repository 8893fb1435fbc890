// Files that are no part of their own, but are written into a message's text.
import { decodedBytes, type Sections } from './part.ts';
import { wasPasted } from './pictures-in-text.ts';
import type { Block } from './shown-and-attached.ts';
import { type FileInText, splitUuencoded } from './uuencoded.ts';

const DATA_PICTURE =
  /(<img\b[^<>]{0,1000}?\bsrc=["']?)data:image\/(\w+)[^,<>]{0,50};base64,([\w+/=\s]*)([^<>]{0,1000}>?)/gi;

export function filesInText(blocks: Block[], sections: Sections): FileInText[] {
  return blocks.flatMap(({ kind, part }) => {
    if (kind !== 'text') return [];
    return (part.type === 'text/html' ? splitPasted : splitUuencoded)(decodedBytes(part, sections)).files;
  });
}

/** HTML with a mark in place of each picture that was pasted into it as a `data:` address, and the pictures. */
export function splitPasted(html: Buffer): { rest: Buffer; files: FileInText[] } {
  const files: FileInText[] = [];
  if (!html.includes('data:image/')) return { rest: html, files };
  const rest = html.toString('latin1').replace(DATA_PICTURE, (tag, start, format, base64, end) => {
    if (!wasPasted(`${start}cid:own${end || '>'}`, base64.length)) return tag;
    const name = `pasted-${files.length + 1}.${format.toLowerCase()}`;
    files.push({ name, bytes: Buffer.from(base64, 'base64') });
    return ` [Picture: ${name}] `;
  });
  return { rest: Buffer.from(rest, 'latin1'), files };
}
