import * as z from 'zod';
import { MESSAGES_AT_ONCE } from '../../support/limits.ts';
import { text } from '../fields.ts';
import { defineTool } from '../tool.ts';

export const tool = defineTool({
  name: 'get_messages',
  description: 'Read up to 20 messages in one call, each as get_message gives it.',
  input: { ids: z.array(text).min(1).max(MESSAGES_AT_ONCE) },
  async run(call, { ids }) {
    const { getMessages } = await import('../../mail/read/get-messages.ts');
    return { result: await getMessages(call, ids) };
  },
});
