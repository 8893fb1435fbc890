// Arguments that several tools share.
import * as z from 'zod';
import { ARGUMENT_CHARS } from '../support/limits.ts';
import { resultBytes } from '../support/settings.ts';

export const text = z.string().max(ARGUMENT_CHARS);

export const message = {
  id: text.describe('From a list or search; or a UID or Message-ID'),
  mailbox: text.optional().describe('Only for a UID. Default INBOX'),
};

export const attachment = {
  ...message,
  index: z.int().min(1).describe('From get_message. The first is 1'),
  file: text.optional().describe("A name from the attachment's files"),
};
export const limit = z.int().min(1).max(100).default(20);
export const cursor = text.optional().describe('next_cursor of the last page, with the same other arguments');
export const offset = z.int().min(0).default(0).describe('next_offset of the last page');
/** A row must fit in a result, with a preview in any script. */
export const previewChars = z
  .int()
  .min(0)
  .max(2_000)
  .default(100)
  .transform((chars) => Math.min(chars, Math.floor(resultBytes() / 8)));
export const unread = z.boolean().optional().describe('true: only unread. false: only read. Omit for both');
