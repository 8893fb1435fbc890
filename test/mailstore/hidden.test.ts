import { describe, expect, test } from 'vitest';
import { startDovecot } from '../support/dovecot.mjs';
import { ALL_MAIL, gmail, greeting } from '../support/imitations.mjs';
import { startGnomeKeyring } from '../support/keyrings.mjs';
import { at, file, multipart, plain } from '../support/messages.mjs';
import { newAccount } from '../support/owner.mjs';
import { connect, run, subjects } from '../support/product.mjs';
import { startRelay } from '../support/relay.mjs';
import { temporaryFolder } from '../support/system.mjs';

const marked = (name, use) => `mailbox ${name} {\nspecial_use = \\${use}\n}\n`;
const dovecot = await startDovecot({
  config: `namespace inbox {\n${marked('Everything', 'All')}${marked('Priority', 'Important')}}`,
});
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
  const account = await newAccount(dovecot, mailboxes);
  const { user } = account;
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
  return {
    account,
    setUp,
    relay,
    client: await connect({ ...keyring.variables, EMAIL_MCP_DOWNLOAD_DIR: temporaryFolder() }),
  };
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

test('on Gmail, a hidden label hides its conversations, later replies too, wherever they are', async () => {
  const alone = at('2026-03-01', { id: 'alone@example.org', subject: 'Alone' });
  const later = at('2026-03-03', { subject: 'Re: Diagnosis', references: '<open@example.org> <secret@example.org>' });
  const mailboxes = { INBOX: [later, alone], 'Health/2026': [secret], [ALL_MAIL]: [secret, later, alone] };
  const { client, relay, account } = await hiding(['Health'], mailboxes, gmail(mailboxes));
  expect(await everyRoute(client, ['Health/2026', 'all'])).not.toMatch(/Diagnosis|doctor|Health/);
  expect(subjects(...(await client.pages('list_messages', { mailbox: 'all', limit: 1 })))).toEqual(['Alone']);
  expect(await client.call('search_messages')).toMatchObject({ total: 1, messages: [{ subject: 'Alone' }] });

  // A conversation that is labelled later is hidden from the next call on.
  const reply = at('2026-03-04', { subject: 'Re: Alone', references: '<alone@example.org>' });
  mailboxes['Health/2026'].push(reply);
  await account.add('Health/2026', reply);
  expect(subjects(await client.call('list_messages'))).toEqual([]);

  const { script } = relay;
  relay.script = (command) =>
    /EXAMINE "Health/.test(command.text) ? { reply: '$ NO No Health today' } : script(command);
  expect(await client.error('list_messages')).toMatch(
    /^The mail server would not say which of this mail the user has hidden[^H]*$/,
  );
});

describe('on Proton Bridge', () => {
  const script = greeting('Proton Mail Bridge 03.21.02');

  test('the mail of a hidden folder does not show under a label or in All Mail', async () => {
    const copies = { 'Labels/Urgent': [open, secret], 'All Mail': [open, secret], Starred: [secret] };
    const { client } = await hiding(
      ['Folders/Health'],
      { INBOX: [open], 'Folders/Health': [secret], ...copies },
      script,
    );
    const shown = await everyRoute(client, Object.keys(copies));
    expect(shown).toContain('"subject":"Open"');
    expect(shown).not.toMatch(/Diagnosis|doctor/);
  });

  test('the mail of a hidden label does not show in its folder', async () => {
    const { client } = await hiding(['Labels/Health'], { INBOX: [open, secret], 'Labels/Health': [secret] }, script);
    const shown = await everyRoute(client, []);
    expect(shown).toContain('"subject":"Open"');
    expect(shown).not.toMatch(/Diagnosis|doctor/);
  });
});

test('a mailbox marked Important shows its own mail, and not what it repeats of a hidden one', async () => {
  const { client } = await hiding(['Health'], { Health: [secret], Priority: [open, secret] });
  expect(await everyRoute(client, ['Priority'])).not.toMatch(/Diagnosis|doctor/);
  expect(await client.call('search_messages')).toMatchObject({ total: 1, messages: [{ subject: 'Open' }] });
});

test('hiding a role hides every mailbox that has it', async () => {
  const { client } = await hiding(['sent'], { INBOX: [open], Sent: [], 'Sent Items': [secret] });
  expect(subjects(await client.call('search_messages'))).toEqual(['Open']);
});
