import * as z from 'zod';
import { message, offset } from '../fields.ts';
import { defineTool } from '../tool.ts';

export const tool = defineTool({
  name: 'get_message',
  description:
    'Read one message: headers, the body as a person sees it, and its list of attachments. hidden_chars counts invisible text that was left out.',
  input: {
    ...message,
    offset,
    links: z.enum(['auto', 'all']).default('auto').describe('auto leaves out the addresses of minor links'),
    all_headers: z.boolean().optional().describe('Every header, not only the usual ones'),
  },
  async run(call, input) {
    const { getMessage } = await import('../../mail/read/get-message.ts');
    return { result: await getMessage(call, input) };
  },
});
