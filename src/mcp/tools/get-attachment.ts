import * as z from 'zod';
import { attachment, offset, text } from '../fields.ts';
import { defineTool } from '../tool.ts';

export const tool = defineTool({
  name: 'get_attachment',
  description:
    'Read an attachment: the text of a PDF, Office or text file or attached message; a photo or scan as a picture; the files in an archive or winmail.dat. In a long file, use find.',
  input: {
    ...attachment,
    find: text.optional().describe('Gives only the passages with these words'),
    page: z.int().min(1).optional().describe('One page of a PDF or TIFF, with its picture'),
    offset,
    format: z.enum(['auto', 'base64']).default('auto').describe('base64 gives the exact bytes'),
  },
  async run(call, input) {
    const { getAttachment } = await import('../../mail/attachments/get-attachment.ts');
    return getAttachment(call, input);
  },
});
