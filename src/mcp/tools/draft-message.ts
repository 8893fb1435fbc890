import * as z from 'zod';
import { DRAFT_BODY_CHARS } from '../../support/limits.ts';
import { message, text } from '../fields.ts';
import { defineTool } from '../tool.ts';

/** Models also send a list. */
const addresses = z.preprocess(
  (sent) => (Array.isArray(sent) ? sent.join(', ') : sent),
  z.string().max(10_000).optional(),
);

export const tool = defineTool({
  name: 'draft_message',
  description:
    "Write a new message, reply or forward as a draft file. It sends nothing: give the user the command in the result's note, with which they read and send it.",
  input: {
    body: z.string().max(DRAFT_BODY_CHARS).optional().describe('Plain text. Do not quote the original; that is added'),
    to: addresses.describe('Addresses, with commas. In a reply, omit it to answer the sender'),
    cc: addresses,
    bcc: addresses,
    subject: text.optional().describe('Omit in a reply or forward'),
    reply_to: text.optional().describe('The id of the message to answer'),
    reply_all: z.boolean().optional(),
    forward: text.optional().describe('The id of the message to forward, with its attachments'),
    mailbox: message.mailbox,
    replace: text.optional().describe('An earlier draft to write over. Give all the arguments again'),
  },
  writesFiles: true,
  whyOff: ({ draftsDir }) =>
    draftsDir
      ? undefined
      : 'draft_message is off. The user can turn it on with `email-mcp install CLIENT --drafts`, or by setting EMAIL_MCP_DRAFTS_DIR.',
  async run(call, input) {
    const { draftMessage } = await import('../../mail/drafts/draft-message.ts');
    return { result: await draftMessage(call, input) };
  },
});
