import { UserError } from '../../support/errors.ts';
import { resultBytes } from '../../support/settings.ts';
import { characterBoundary } from '../../support/text.ts';

/** Kept free for a cursor or an offset, which is known only once the page is. */
const CURSOR_BYTES = 120;

export function jsonBytes(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}

/** The bytes that a result has left once it holds these fields. */
export function roomBeside(fields: object): number {
  return resultBytes() - CURSOR_BYTES - jsonBytes(fields);
}

/** The first rows that fit, and at least one. */
export function rowsWithin<T>(rows: T[], room: number): T[] {
  let used = 0;
  const overflow = rows.findIndex((row) => {
    used += jsonBytes(row) + 1;
    return used > room;
  });
  return overflow < 0 ? rows : rows.slice(0, Math.max(1, overflow));
}

/** As much of `text` from `offset` as fits in a JSON string of `room` bytes, ending at a line where one is near. */
export function textWithin(text: string, offset: number, room: number): string {
  let page = text.slice(offset, characterBoundary(text, offset + room));
  for (let bytes = jsonBytes(page); bytes > room && page; bytes = jsonBytes(page)) {
    page = page.slice(0, characterBoundary(page, Math.floor((page.length * room) / bytes)));
  }
  const lineEnd = page.lastIndexOf('\n') + 1;
  return offset + page.length < text.length && lineEnd > page.length * 0.9 ? page.slice(0, lineEnd) : page;
}

export function assertOffset(offset: number, length: number): void {
  if (offset > 0 && offset >= length) {
    throw new UserError(
      `offset ${offset} is past the end (${length}). Use the next_offset of the previous page, or leave it out.`,
    );
  }
}
