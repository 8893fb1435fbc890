import { cursor, limit, previewChars, text, unread } from '../fields.ts';
import { defineTool } from '../tool.ts';

export const tool = defineTool({
  name: 'list_messages',
  description: 'List the messages of one mailbox, last added first, with previews.',
  input: {
    mailbox: text
      .optional()
      .describe('A name, or a role: inbox, sent, drafts, archive, all, junk, trash. Default INBOX'),
    limit,
    cursor,
    unread,
    newer_than: text.optional().describe('An id: only messages added after it'),
    preview_chars: previewChars,
  },
  async run(call, input) {
    const { listMessages } = await import('../../mail/list/list-messages.ts');
    return { result: await listMessages(call, input) };
  },
});
