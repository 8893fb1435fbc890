import { defineTool } from '../tool.ts';

export const tool = defineTool({
  name: 'get_status',
  description:
    "List the accounts, whether each can be reached, its quota and its inbox counts. Any tool's account argument takes one of these names.",
  input: {},
  async run(call) {
    const { getStatus } = await import('../../mail/list/get-status.ts');
    return { result: await getStatus(call) };
  },
});
