import { attachment } from '../fields.ts';
import { defineTool } from '../tool.ts';

export const tool = defineTool({
  name: 'save_attachment',
  description: "Save an attachment in the user's download folder and give its path. Never overwrites.",
  input: attachment,
  writesFiles: true,
  whyOff: ({ downloadDir }) =>
    downloadDir
      ? undefined
      : 'save_attachment is off. The user can turn it on by setting EMAIL_MCP_DOWNLOAD_DIR and restarting the client.',
  async run(call, input) {
    const { saveAttachment } = await import('../../mail/attachments/save-attachment.ts');
    return { result: await saveAttachment(call, input) };
  },
});
