import * as z from 'zod';
import { cursor, limit, previewChars, text, unread } from '../fields.ts';
import { defineTool } from '../tool.ts';

export const tool = defineTool({
  name: 'search_messages',
  description:
    'Search mail, newest first. All filters must match; text matches anywhere in its field, letter for letter, and mostly not in attachments, so prefer single words. Covers every account unless one is named.',
  input: {
    query: text
      .optional()
      .describe(
        'Words or "phrases", all required, in any field. Also from: to: subject: is:unread has:attachment after: before:, and on Gmail its own operators',
      ),
    from: text.optional().describe('Name or address'),
    to: text.optional().describe('Name or address in To, Cc or Bcc'),
    subject: text.optional(),
    body: text.optional(),
    since: text.optional().describe("Arrived at or after: YYYY-MM-DD in the user's zone, or an ISO time"),
    before: text.optional().describe('Arrived before (exclusive), written like since'),
    unread,
    flagged: z.boolean().optional().describe('Omit for both'),
    has_attachment: z.boolean().optional().describe('Omit for both'),
    case_sensitive: z.boolean().optional(),
    mailbox: text.optional().describe('A name or role. Default: all but junk and trash'),
    limit,
    cursor,
    preview_chars: previewChars,
  },
  async run(call, input) {
    const { searchMessages } = await import('../../mail/search/search-messages.ts');
    return { result: await searchMessages(call, input) };
  },
});
