import * as z from 'zod';
import { cursor, limit, previewChars, text, unread } from '../fields.ts';
import { defineTool } from '../tool.ts';

export const tool = defineTool({
  name: 'search_messages',
  description:
    "Search or count mail in all mailboxes and accounts, newest first, with previews around the match. All filters must hold. Text matches anywhere in its field. Who awaits the user's reply: is:unanswered. Who owes the user one: is:awaiting. People only: -is:bulk.",
  input: {
    query: text
      .optional()
      .describe(
        'Words, "phrases", OR, -not, (groups), from: to: subject: body: filename: list: in: larger:5M smaller: newer_than:7d older_than: after: before: has:attachment is:unread|read|flagged|bulk|unanswered|awaiting. On Gmail its own operators too',
      ),
    from: text.optional().describe('Name or address'),
    to: text.optional().describe('Name or address in To, Cc or Bcc'),
    subject: text.optional(),
    body: text.optional(),
    since: text.optional().describe('YYYY-MM-DD, ISO time, today, yesterday, or an age such as 7d (h d w m y)'),
    before: text.optional().describe('Exclusive; written like since'),
    unread,
    flagged: z.boolean().optional().describe('Omit for both'),
    has_attachment: z.boolean().optional().describe('Omit for both'),
    case_sensitive: z.boolean().optional(),
    in_attachments: z
      .boolean()
      .optional()
      .describe('Also look for the text inside PDF and Office files. Slow, so add a sender or date'),
    group_by: z
      .enum(['thread', 'sender'])
      .optional()
      .describe('One row per conversation, or per sender with counts, size and unsubscribe link, most mail first'),
    mailbox: text.optional().describe('A name or role. Default: all but junk and trash, whose matches also_in counts'),
    limit,
    cursor,
    preview_chars: previewChars,
  },
  async run(call, input) {
    const { searchMessages } = await import('../../mail/search/search-messages.ts');
    return { result: await searchMessages(call, input) };
  },
});
