// The work on mail whose time grows with its size. Each job says how heavy it is, in bytes of HTML, the slowest input.

import { sum } from '../../support/collections.ts';
import { HEAVY_HTML_BYTES } from '../../support/limits.ts';
import { renderBody, renderPreview } from '../body.ts';
import { filesInText } from '../mime/files-in-text.ts';
import { parseMessage } from '../mime/parse.ts';
import type { Sections } from '../mime/part.ts';
import { type Block, sectionOf } from '../mime/shown-and-attached.ts';
import { decodeTransfer } from '../mime/transfer-encoding.ts';
import { newTexts } from '../quotes/new-text.ts';

export const JOBS = { renderBody, renderPreview, parseMessage, decodeTransfer, filesInText, newTexts };
export type Jobs = typeof JOBS;

export const WEIGHTS: { [Name in keyof Jobs]: (...input: Parameters<Jobs[Name]>) => number } = {
  renderBody: weightOfBlocks,
  renderPreview: weightOfBlocks,
  parseMessage: (raw) => raw.length / 10,
  decodeTransfer: (bytes) => bytes.length / 50,
  filesInText: weightOfBlocks,
  newTexts: (messages) => sum(messages.map(({ text }) => text.length)),
};

const USUAL_BYTES_PER_TAG = 25;

function weightOfBlocks(blocks: Block[], sections: Sections): number {
  const weights = blocks.map((block) => {
    const bytes = sections.get(sectionOf(block) ?? 'none') ?? Buffer.alloc(0);
    if (block.kind === 'text' && block.part.type !== 'text/html') return bytes.length / 10;
    const tags = bytes.toString('latin1', 0, HEAVY_HTML_BYTES).split('<').length;
    return Math.max(bytes.length, tags * USUAL_BYTES_PER_TAG);
  });
  return sum(weights);
}

/** Between threads, a Buffer becomes a plain array of bytes. */
export function withBuffers<T>(value: T): T {
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.length) as T;
  if (value instanceof Map) for (const [key, inner] of value) value.set(key, withBuffers(inner));
  else if (value && typeof value === 'object')
    for (const [key, inner] of Object.entries(value)) Reflect.set(value, key, withBuffers(inner));
  return value;
}
