import { expect, test } from 'vitest';
import { startDovecot } from '../support/dovecot.mjs';
import { ALL_MAIL, asGmail } from '../support/gmail.mjs';
import { startGnomeKeyring } from '../support/keyrings.mjs';
import { at, file, multipart, plain } from '../support/messages.mjs';
import { newAccount } from '../support/owner.mjs';
import { connect, run, subjects } from '../support/product.mjs';
import { startRelay } from '../support/relay.mjs';
import { temporaryFolder } from '../support/system.mjs';

const dovecot = await startDovecot({ config: 'namespace inbox {\nmailbox Everything {\nspecial_use = \\All\n}\n}' });
const keyring = await startGnomeKeyring();
const open = at('2026-03-01', { id: 'open@example.org', subject: 'Open' });
const secret = at('2026-03-02', {
  id: 'secret@example.org',
  from: 'Doctor <doctor@clinic.example>',
  subject: 'Diagnosis',
  references: '<open@example.org>',
  body: multipart('mixed', plain('Diagnosis'), file('Diagnosis.txt', 'Diagnosis')),
});

async function hiding(names, mailboxes, script) {
  const { user } = await newAccount(dovecot, mailboxes);
  const relay = await startRelay(dovecot.port, script);
  const flags = [
    'setup',
    '--host',
    `127.0.0.1:${relay.port}`,
    '--security',
    'none',
    '--username',
    user,
    '--password-stdin',
  ];
  const setUp = (...hidden) =>
    run([...flags, ...hidden.flatMap((name) => ['--hide-mailbox', name])], keyring.variables, dovecot.password);
  expect((await setUp(...names)).status).toBe(0);
  return { setUp, relay, client: await connect({ ...keyring.variables, EMAIL_MCP_DOWNLOAD_DIR: temporaryFolder() }) };
}

/** Tries every tool on every way of naming the secret message's place. */
async function everyRoute(client, mailboxes) {
  const calls = [
    ['list_mailboxes'],
    ['get_status'],
    ['search_messages'],
    ['search_messages', { query: 'in:anywhere' }],
    ['search_contacts'],
    ['get_thread', { id: '<open@example.org>' }],
    ['list_messages', { mailbox: 'Helth' }],
  ];
  for (const mailbox of [undefined, ...mailboxes]) {
    calls.push(
      ['list_messages', { mailbox }],
      ['list_messages', { mailbox, unread: true }],
      ['search_messages', { mailbox, from: 'doc' }],
    );
    for (const id of [1, 2, '<secret@example.org>']) {
      calls.push(
        ['get_message', { mailbox, id }],
        ['get_thread', { mailbox, id }],
        ['get_attachment', { mailbox, id, index: 1 }],
        ['save_attachment', { mailbox, id, index: 1 }],
      );
    }
  }
  const results = await Promise.all(calls.map(([name, args]) => client.raw(name, args)));
  // An error may repeat the name that it was asked for.
  return results.map(({ text }, n) => text.replace(`"${calls[n][1]?.mailbox}"`, '')).join('\n');
}

test('no tool reaches a hidden mailbox, one below it, or one that repeats its mail', async () => {
  const mailboxes = {
    INBOX: [open],
    Health: [secret],
    'Health/2026': [secret],
    Healthy: [],
    Sent: [secret],
    Everything: [open, secret],
  };
  const { client, relay, setUp } = await hiding(['health', 'sent'], mailboxes);
  const shown = await everyRoute(client, ['Health', 'HEALTH', 'Health/2026', 'sent', 'all', 'Everything']);
  expect(shown).toContain('"subject":"Open"');
  expect(shown).not.toMatch(/Diagnosis|doctor|"Health["/]|"Sent"|Everything/);
  expect(relay.commands.filter(({ text }) => /Health["/]|"Sent"|Everything/.test(text))).toEqual([]);

  expect(await setUp('Helth')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/no mailbox "Helth".*"Health"[^;]*$/),
  });
  // A new password alone uncovers nothing.
  await setUp();
  expect((await client.call('list_mailboxes')).mailboxes.map(({ name }) => name)).toEqual(['INBOX', 'Healthy']);
  expect((await setUp('INBOX')).stdout).toMatch(/No longer hidden: "Health"/);
  expect(await client.error('list_messages')).toMatch(/no mailbox "INBOX"/);
  expect((await client.call('get_status')).accounts[0]).not.toHaveProperty('inbox');
});

test("on Gmail, a hidden label's messages are left out of All Mail and the inbox", async () => {
  const script = asGmail({
    Open: { labels: ['\\Inbox'], thread: 1 },
    Diagnosis: { labels: ['\\Inbox', 'Health/2026'], thread: 1 },
  });
  const { client } = await hiding(
    ['Health'],
    { INBOX: [open, secret], 'Health/2026': [secret], [ALL_MAIL]: [open, secret] },
    script,
  );
  expect(await everyRoute(client, ['Health/2026', 'all'])).not.toMatch(/Diagnosis|doctor|Health/);
  expect(subjects(...(await client.pages('list_messages', { mailbox: 'all', limit: 1 })))).toEqual(['Open']);
  expect(await client.call('search_messages')).toMatchObject({ total: 1, messages: [{ subject: 'Open' }] });
});
