// Drives the built server, as an assistant would, against a throwaway IMAP server in this process.
import { once } from 'node:events';
import hoodiecrow from 'hoodiecrow-imap';
import libmime from 'libmime';
import { accountVariables, connect } from '../../test/support/product.mjs';
import { cleanUp } from '../../test/support/system.mjs';
import { MAILBOXES, USER } from './mail.mjs';

const folder = (messages) => ({
  messages: messages.map(({ raw, flags = [], date }) => ({ raw: raw.toString('latin1'), flags, internaldate: date })),
});
const { INBOX, ...others } = MAILBOXES;
const password = 'demo';
const imap = hoodiecrow({
  plugins: ['ID', 'LITERALPLUS'],
  users: { [USER]: { password } },
  storage: {
    INBOX: folder(INBOX),
    '': {
      separator: '/',
      folders: Object.fromEntries(Object.entries(others).map(([name, mail]) => [name, folder(mail)])),
    },
  },
});
// Its own search does not decode headers, and every result would say so.
for (const name of ['from', 'subject']) {
  imap.searchHandlers[name.toUpperCase()] = (_connection, { raw }, _position, text) =>
    libmime
      .decodeWords(new RegExp(`^${name}: .*`, 'im').exec(raw)[0])
      .toLowerCase()
      .includes(Buffer.from(text, 'latin1').toString().toLowerCase());
}
await once(imap.server.listen(0, '127.0.0.1'), 'listening');
const client = await connect({
  ...accountVariables({ user: USER, server: { password } }, imap.server.address().port),
  TZ: process.env.TZ,
});

/** One line for each field, and for each row of a list. The assistant gets the same JSON with no spaces. */
function layOut(result) {
  const show = (value) =>
    Array.isArray(value)
      ? `[\n${value.map((row) => `    ${JSON.stringify(row)}`).join(',\n')}\n  ]`
      : JSON.stringify(value);
  return `{\n${Object.entries(result)
    .map(([name, value]) => `  "${name}": ${show(value)}`)
    .join(',\n')}\n}`;
}

async function ask(question, name, args = {}) {
  const result = await client.call(name, args);
  console.log(`\n# ${question}\n> ${name} ${JSON.stringify(args)}\n${layOut(result)}`);
  return result;
}

try {
  await ask('Who is waiting for my reply?', 'search_messages', { query: 'is:unanswered' });
  await ask('Who fills my inbox?', 'search_messages', { mailbox: 'inbox', group_by: 'sender', limit: 3 });
  const { messages: found } = await ask('What is there about the roof?', 'search_messages', { query: 'roof' });
  await ask('What does clause 12 of my policy say?', 'get_attachment', {
    id: found.at(-1).id,
    index: 1,
    find: 'Clause 12',
  });
  const { messages: thread } = await ask('What did the roofer say?', 'get_thread', { id: found[0].id });
  await ask('How much is the quote?', 'get_attachment', { id: thread[0].id, index: 1 });
  await ask('Which mailboxes are there?', 'list_mailboxes');
  const { messages: inbox } = await ask('What is new?', 'list_messages', { limit: 3 });
  await ask('When does my parcel come? (This mail also hides an instruction.)', 'get_message', { id: inbox[0].id });
  await ask("What is Zoë's address?", 'search_contacts', { prefix: 'zoe' });
  await ask('Is the account reachable?', 'get_status');
} finally {
  await cleanUp();
  imap.server.close();
}
