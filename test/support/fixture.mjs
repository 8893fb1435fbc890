import { at, file, html, mail, multipart, plain } from './messages.mjs';
import { newAccount } from './owner.mjs';
import { accountVariables, connect } from './product.mjs';
import { startRelay } from './relay.mjs';
import { warmClient } from './warm.mjs';

/** A new account with this mail in it, and a client that reaches it through a relay. */
export async function serve(server, mailboxes, options) {
  return reach(await newAccount(server, mailboxes), options);
}

/** A client and a relay of its own, for an account that others may share. */
export async function reach(account, { variables, script } = {}) {
  const relay = await startRelay(account.server.port, script);
  const restart = () => connect({ ...accountVariables(account, relay.port), ...variables });
  const client = await (variables ? restart() : warmClient(accountVariables(account, relay.port)));
  return { account, relay, client, restart };
}

/** One message with these files attached, and `get_attachment` for each by its name. */
export async function withAttached(server, files, options) {
  const body = multipart(
    'mixed',
    plain('Attached.'),
    ...Object.entries(files).map(([name, bytes]) => file(name, bytes)),
  );
  const { client } = await serve(server, { INBOX: [mail({ body })] }, options);
  const address = (name, more) => ({ id: 1, index: Object.keys(files).indexOf(name) + 1, ...more });
  const by = (method) => (name, more) => client[method]('get_attachment', address(name, more));
  return { client, address, read: by('call'), raw: by('raw'), error: by('error') };
}

/** An account on Dovecot whose mail is written straight to its disk, which is quicker for much that never changes. */
export function storedAccount(dovecot, mailboxes) {
  const user = dovecot.newUser();
  for (const [name, mail] of Object.entries({ INBOX: [], ...mailboxes })) {
    dovecot.writeMaildir(user, name.replaceAll('/', '.'), mail.length, (uid) => {
      const { raw, date, flags = [] } = mail[uid - 1];
      return { raw, date, flags: flags.map((flag) => flag[1]).join('') };
    });
  }
  dovecot.handOver(user);
  return { server: dovecot, user };
}

export const SMALL_ACCOUNT = {
  INBOX: [
    at('2026-03-02T10:00Z', {
      id: 'quote@example.org',
      subject: 'The roof',
      body: multipart('mixed', plain('A quote for the roof.'), file('quote.txt', 'Total: 900')),
    }),
    at('2026-03-03T10:00Z', {
      subject: 'Lunch',
      body: multipart('alternative', plain('Stub'), html('<p>Lunch at noon?</p>')),
      flags: ['\\Flagged'],
    }),
  ],
  Sent: [
    at('2026-03-02T12:00Z', {
      from: 'me@example.org',
      to: 'ann@example.org',
      subject: 'Re: The roof',
      'in-reply-to': '<quote@example.org>',
      flags: ['\\Seen'],
    }),
  ],
};

/** A call of each tool that works on SMALL_ACCOUNT. */
export const EVERY_TOOL = [
  ['list_mailboxes', {}],
  ['list_messages', {}],
  ['get_message', { id: '1' }],
  ['get_messages', { ids: ['1', '2'] }],
  ['search_messages', { query: 'roof' }],
  ['get_thread', { id: '1' }],
  ['get_attachment', { id: '1', index: 1, format: 'base64' }],
  ['search_contacts', { prefix: 'ann' }],
  ['get_status', {}],
];
