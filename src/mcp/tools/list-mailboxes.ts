import { cursor } from '../fields.ts';
import { defineTool } from '../tool.ts';

export const tool = defineTool({
  name: 'list_mailboxes',
  description: 'List the mailboxes (folders) with their roles and their message and unread counts.',
  input: { cursor },
  async run(call, input) {
    const { listMailboxes } = await import('../../mail/list/list-mailboxes.ts');
    return { result: await listMailboxes(call, input) };
  },
});
