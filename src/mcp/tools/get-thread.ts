import { cursor, message } from '../fields.ts';
import { defineTool } from '../tool.ts';

export const tool = defineTool({
  name: 'get_thread',
  description:
    "Read the whole conversation that a message is in, oldest first, from all mailboxes and with the user's replies. Text that repeats an earlier message is left out.",
  input: { ...message, cursor },
  async run(call, input) {
    const { getThread } = await import('../../mail/thread/get-thread.ts');
    return { result: await getThread(call, input) };
  },
});
