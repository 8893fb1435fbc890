import * as z from 'zod';
import { attachment, offset } from '../fields.ts';
import { defineTool } from '../tool.ts';

export const tool = defineTool({
  name: 'get_attachment',
  description:
    'Read an attachment: the text of a PDF, Office or OpenDocument file, text file, invitation or attached message, or a picture.',
  input: {
    ...attachment,
    offset,
    format: z.enum(['auto', 'base64']).default('auto').describe('base64 gives the exact bytes'),
  },
  async run(call, input) {
    const { getAttachment } = await import('../../mail/attachments/get-attachment.ts');
    return getAttachment(call, input);
  },
});
