import { limit, text } from '../fields.ts';
import { defineTool } from '../tool.ts';

export const tool = defineTool({
  name: 'search_contacts',
  description: 'Find people in the mail: those the user wrote to first, then by how much mail was exchanged.',
  input: { prefix: text.optional().describe('The start of any word of a name or address. Omit for everyone'), limit },
  async run(call, input) {
    const { searchContacts } = await import('../../mail/contacts/search-contacts.ts');
    return { result: await searchContacts(call, input) };
  },
});
