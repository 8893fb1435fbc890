import { UserError } from '../../../support/errors.ts';
import { EXTRACTED_CHARS } from '../../../support/limits.ts';
import { visibleText } from '../../text/invisible-characters.ts';
import type { Reading } from '../reader.ts';
import type { Outline } from './protocol.ts';

/** A reading's visible text, with its pages numbered, and the rest of it as plain data. */
export function outlineOf(reading: Reading & { type: string }): { text: string; outline: Outline } {
  const { type, pages, picture, files = [], notes = [] } = reading;
  const pageStarts: number[] = [];
  let [text, hidden] = ['', reading.hidden ?? 0];
  for (const [n, page] of [reading.text ?? []].flat().entries()) {
    if (text.length + page.length > EXTRACTED_CHARS)
      throw new UserError(`This file holds over ${EXTRACTED_CHARS / 1e6} million characters of text, the limit.`);
    const visible = visibleText(page);
    if (n) text += '\n\n';
    if (Array.isArray(reading.text)) pageStarts.push(text.length);
    const isNumbered = Array.isArray(reading.text) && reading.text.length > 1;
    text += isNumbered ? `[Page ${n + 1}]\n${visible.text || '(no text)'}` : visible.text;
    hidden += visible.hidden;
  }
  const outline = {
    type,
    hasText: reading.text !== undefined,
    hidden,
    pages,
    pageStarts,
    picture,
    files: files.map(({ name, size, declaredType }) => ({ name, size, declaredType })),
    notes: [...new Set(notes.flatMap((note) => note || []))],
  };
  return { text, outline };
}
