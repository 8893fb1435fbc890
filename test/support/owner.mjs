import { ImapFlow } from 'imapflow';
import { onCleanUp } from './system.mjs';

/** A new account on a server, and its owner's own mail app, which may change things. */
export async function newAccount(server, mailboxes = {}, user = server.newUser()) {
  const imap = new ImapFlow({
    host: '127.0.0.1',
    port: server.port,
    secure: false,
    doSTARTTLS: false,
    auth: { user, pass: server.password },
    logger: false,
    disableAutoIdle: true,
    disableAutoEnable: true,
    disableCompression: true,
  });
  imap.on('error', () => {});
  await imap.connect();
  onCleanUp(() => imap.close());
  const pathOf = server.pathOf ?? ((name) => name);
  const created = new Set(['INBOX']);
  const inMailbox = async (name, action) => {
    await imap.mailboxOpen(pathOf(name));
    const result = await action();
    await imap.mailboxClose();
    return result;
  };
  const account = {
    server,
    user,
    imap,
    pathOf,
    /** Each message is raw text, or `{raw, flags, date}`. */
    async add(name, ...messages) {
      if (!created.has(name)) await imap.mailboxCreate(pathOf(name));
      created.add(name);
      for (const message of messages) {
        const { raw = message, flags = [], date } = message;
        if (!(await imap.append(pathOf(name), raw, flags, date))) throw new Error('APPEND failed');
      }
    },
    expunge: (name, uids) => inMailbox(name, () => imap.messageDelete(uids, { uid: true })),
    flags: (name) =>
      inMailbox(name, async () =>
        (await imap.fetchAll('1:*', { flags: true })).map(({ flags }) =>
          [...flags].filter((flag) => flag !== '\\Recent').sort(),
        ),
      ),
    /** The same name again, with a new UIDVALIDITY. */
    async rebuild(name, ...messages) {
      await imap.mailboxDelete(pathOf(name));
      created.delete(name);
      await account.add(name, ...messages);
    },
  };
  for (const [name, messages] of Object.entries(mailboxes)) await account.add(name, ...messages);
  return account;
}
