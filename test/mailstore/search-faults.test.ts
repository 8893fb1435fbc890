// Servers that get searches wrong, and do not say who they are.
import { describe, expect, test } from 'vitest';
import { countRoundTrips } from '../support/clock.mjs';
import { startDovecot } from '../support/dovecot.mjs';
import { CONVERSATION, EVERYDAY, expectEverydayAnswers, filler } from '../support/everyday.mjs';
import { reach, storedAccount } from '../support/fixture.mjs';
import {
  findingNoText,
  ignoringText,
  matchingWholeWords,
  misreadingOr,
  needingBrackets,
  notDecoding,
  refusing,
  unnamed,
  yahoo,
} from '../support/imitations.mjs';
import { subjects } from '../support/product.mjs';
import { together } from '../support/relay.mjs';

const dovecot = await startDovecot();
const everyday = storedAccount(dovecot, EVERYDAY);
const TEXT_KEYS = /\b(FROM|TO|CC|BCC|SUBJECT|BODY|TEXT|HEADER) /;

test.each([
  ['refuses every text key and dates', unnamed(refusing(TEXT_KEYS), refusing(/SINCE|BEFORE/))],
  ['refuses BCC and hangs up, and misreads OR', unnamed(refusing(/BCC/, 'BAD Invalid search', true), misreadingOr)],
  ['refuses References and non-ASCII text', unnamed(refusing(/HEADER (references|in-reply-to)|CHARSET/i))],
  ['refuses TEXT and ignores the other keys', unnamed(refusing(/TEXT|BODY/, 'BAD Invalid'), ignoringText)],
  ['finds no text, and can sort', findingNoText],
  ['finds no text, within a limit', together(findingNoText, yahoo(15))],
  ['matches whole words only', unnamed(matchingWholeWords(EVERYDAY))],
  ['searches undecoded bytes', unnamed(notDecoding(EVERYDAY))],
  ['needs the brackets of a Message-ID', unnamed(needingBrackets)],
  ['refuses SORT', ({ name }) => name === 'UID SORT' && { reply: '$ NO Not today' }],
])('the answers are right on a server that %s', async (_, script) => {
  await expectEverydayAnswers((await reach(everyday, { script })).client);
});

test('on a sound server, no match is an exact 0 that costs nothing once the server has been seen to work', async () => {
  const world = await reach(everyday);
  await expectEverydayAnswers(world.client);
  for (const args of [
    { from: 'nobody@example.org' },
    { subject: 'zebra' },
    { body: 'zebra' },
    { query: 'zebra' },
    { query: 'zèbre' },
  ]) {
    const search = () => world.client.call('search_messages', args);
    // One for the list of mailboxes, and one to search them all.
    expect(await countRoundTrips(world, search)).toEqual({ result: { total: 0, messages: [] }, trips: 2 });
  }
});

test('where words must be whole, part of a sender is found beside a word of the body', async () => {
  const { client } = await reach(everyday, { script: unnamed(matchingWholeWords(EVERYDAY)) });
  expect(subjects(await client.call('search_messages', { query: 'terwork rusty' }))).toEqual(['Garden gate']);
});

test('a search that is refused only in earnest is tried without its text', async () => {
  const { client } = await reach(everyday, { script: unnamed(refusing(/"hinges"/)) });
  expect(await client.call('search_messages', { subject: 'hinges' })).toMatchObject({
    total: 1,
    messages: [{ uid: 44 }],
  });
});

describe('past the reach of a scan', () => {
  const [first, ...others] = EVERYDAY.INBOX;
  const mailboxes = { ...EVERYDAY, INBOX: [first, ...filler(5_050, 2), ...others.slice(2)] };
  const large = storedAccount(dovecot, mailboxes);

  test('a server that finds no text is paged through, and the stop is said', async () => {
    const { client } = await reach(large, { script: unnamed(findingNoText) });
    const pages = await client.pages('search_messages', { from: 'nora' });
    expect(subjects(...pages)).toEqual(['New hinges', 'Garden gate']);
    expect([pages[0].total, pages[0].incomplete]).toEqual([
      undefined,
      [expect.stringMatching(/scan stopped after 5000/)],
    ]);
    expect(pages.at(-1).total ?? 2).toBe(2);
    expect(subjects(await client.call('get_thread', { id: 1 }))).toEqual(CONVERSATION);
  });

  test('a server of whole words still finds those in old mail, and says what it may have missed', async () => {
    const { client } = await reach(large, { script: unnamed(matchingWholeWords(mailboxes)) });
    const [whole, part] = await Promise.all(
      ['nora', 'terwork'].map((from) => client.call('search_messages', { from })),
    );
    expect([subjects(whole), subjects(part), part.total]).toEqual([
      ['New hinges', 'Garden gate'],
      ['New hinges'],
      undefined,
    ]);
    expect(part.incomplete).toEqual([expect.stringMatching(/whole words only.*"INBOX".*older than the newest 1000/)]);
    expect(await client.call('search_messages', { from: 'nora@waterworks.example', mailbox: 'inbox' })).toMatchObject({
      total: 2,
    });
  });
});
