import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fetch } from '../../src/imap/commands/fetch.ts';
import { search } from '../../src/imap/commands/search.ts';
import { countMessages } from '../../src/imap/commands/status.ts';
import { Dispatcher } from '../../src/imap/dispatcher.ts';
import { MailAccount } from '../../src/mailstore/mail-account.ts';
import { countRoundTrips, stoppedClock, untilIdle } from '../support/clock.mjs';
import { startDovecot } from '../support/dovecot.mjs';
import { EVERY_TOOL, reach, SMALL_ACCOUNT, storedAccount } from '../support/fixture.mjs';
import { greeting } from '../support/imitations.mjs';
import { at, notes } from '../support/messages.mjs';
import { run } from '../support/product.mjs';
import { until } from '../support/system.mjs';
import { MANNERS, startUnrulyServer } from '../support/unruly-server.mjs';

const dovecot = await startDovecot();

test('pipelined commands get the answers that they get one at a time, whatever order those come in', async () => {
  const server = await startUnrulyServer();
  const box = fc.integer({ min: 0, max: 4 });
  const request = fc.record({
    box,
    kind: fc.constantFrom('search', 'search', 'fetch', 'fetch', 'status'),
    number: fc.integer({ min: 3, max: 6 }),
    uids: fc.subarray([1, 2, 3, 4], { minLength: 1 }),
  });
  const worlds = fc.record({
    manner: fc.constantFrom(...Object.keys(MANNERS)),
    hasEsearch: fc.boolean(),
    keepsOldMailbox: fc.boolean(),
    broken: fc.uniqueArray(box, { maxLength: 2 }),
    vanishing: fc.option(box),
    chatter: fc.constantFrom(0, 0.3),
    dice: fc.infiniteStream(fc.noBias(fc.nat(999))),
  });

  async function answers(waves, world, pipelining) {
    server.world = world;
    const stored = { name: 'a', host: '127.0.0.1', port: server.port, security: 'none', username: 'a', password: 'b' };
    const [account, call] = [
      new MailAccount(stored, { idleMs: 0, timeoutMs: 45_000, pipelining }),
      new AbortController(),
    ];
    const dispatcher = new Dispatcher(account.pool, call.signal);
    const deadline = { signal: call.signal, endsAt: Number.POSITIVE_INFINITY };
    await dispatcher.send({}, deadline);
    const selections = [0, 1, 2, 3, 4].map((n) => ({ path: `Box ${n}` }));
    const ask = async ({ box, kind, number, uids }) => {
      const selection = kind === 'status' ? undefined : selections[box];
      const channel = { server: account.server, send: (command) => dispatcher.send({ command, selection }, deadline) };
      if (kind === 'status') return countMessages(channel, `Box ${box}`);
      if (kind === 'search') return (await search(channel, [{ field: 'SUBJECT', text: String(number) }])).uids;
      const { rows } = await fetch(channel, 'uid', uids, { sections: [{ section: '1', length: number }] });
      return rows.map(({ uid, pieces }) => `${uid}: ${pieces.get('1').bytes}`).sort();
    };
    const results = [];
    for (const wave of waves)
      results.push(...(await Promise.all(wave.map((one) => ask(one).catch(({ message }) => message)))));
    call.abort();
    return { results, fellBack: pipelining && !account.pool.mayPipeline };
  }

  const seen = { together: 0, fellBack: 0 };
  const property = fc.asyncProperty(
    fc.array(fc.array(request, { minLength: 2, maxLength: 8 }), { minLength: 1, maxLength: 2 }),
    worlds,
    async (waves, { dice, ...settings }) => {
      const world = { ...settings, openings: 0, random: () => dice.next().value / 1_000 };
      const expected = (await answers(waves, { ...world, manner: 'orderly', vanishing: null, chatter: 0 }, false))
        .results;
      const { results, fellBack } = await answers(waves, world, true);
      const hasVanished = (n) => waves.flat()[n].box === world.vanishing && /would not open/.test(results[n]);
      expect(results.map((result, n) => (hasVanished(n) ? expected[n] : result))).toEqual(expected);
      // An orderly server, or one that only holds its completions back as Dovecot does, is no reason to stop.
      if (/orderly|completionsLate/.test(world.manner)) expect(fellBack).toBe(false);
      seen.together += Number(world.mostInFlight > 2);
      seen.fellBack += Number(fellBack);
    },
  );
  await fc.assert(property, { seed: 20_261, numRuns: 250 });
  expect([seen.together > 200, seen.fellBack > 30]).toEqual([true, true]);
});

describe('a server that cannot take it', async () => {
  const account = storedAccount(dovecot, { ...SMALL_ACCOUNT, Work: notes(3), Home: notes(2) });
  const everyAnswer = async ({ client }) => {
    const texts = [];
    for (const [tool, args] of EVERY_TOOL)
      texts.push((await client.raw(tool, args)).text.replace(/"checked_at":"[^"]*"/, ''));
    return texts;
  };
  const usual = await everyAnswer(await reach(account));

  test.each([
    ['is named Exchange', { script: greeting('The Microsoft Exchange IMAP4 service is ready.') }],
    ['is named Twisted', { script: greeting('Twisted IMAP4rev1 Ready') }],
    ['is spared by EMAIL_MCP_PIPELINING', { variables: { EMAIL_MCP_PIPELINING: 'off' } }],
  ])('gets one command at a time if it %s', async (_, options) => {
    const world = await reach(account, options);
    expect([await everyAnswer(world), world.relay.mostInFlight]).toEqual([usual, 1]);
  });

  const refuseEarly = ({ name, connection }) => {
    const isEarly = connection.wasAhead;
    connection.wasAhead = connection.early.length > 0;
    return isEarly && name !== 'GREETING' && { reply: '$ BAD Not in this state' };
  };
  const overtaking = ({ name, connection }) => {
    if (name === 'EXAMINE')
      for (const { tag } of connection.early.splice(0)) connection.write(`${tag} BAD Unsupported\r\n`);
  };

  test.each([
    ['hangs up', ({ connection }) => connection.early.length > 0 && { reply: '', hangUp: true }],
    ['answers BAD', refuseEarly],
    ['lets a command overtake EXAMINE', overtaking],
  ])('is found out if it %s: the answers are the same, and it is remembered', async (_, script) => {
    const world = await reach(account, { script });
    expect([await everyAnswer(world), world.relay.mostInFlight > 1]).toEqual([usual, true]);
    world.relay.mostInFlight = 0;
    expect([await everyAnswer(world), world.relay.mostInFlight]).toEqual([usual, 1]);
  });

  test('is found out if it drops what comes early', async () => {
    const clock = stoppedClock();
    let dropped = 0;
    const script = ({ connection }) => {
      dropped += connection.early.splice(0).length;
    };
    const { client } = await reach(account, { script, variables: clock.variables });
    const result = client.raw(...EVERY_TOOL[0]);
    await until('a command was dropped', () => dropped);
    await untilIdle(client);
    await clock.advance(client, 10);
    expect((await result).text).toBe(usual[0]);
  });

  test('is not suspected for a command that it also refuses alone', async () => {
    const script = ({ text }) => /EXAMINE "Home"/.test(text) && { reply: '$ BAD Command Argument Error' };
    const { client, relay } = await reach(account, { script });
    expect((await client.call('search_messages')).incomplete).toEqual([expect.stringMatching(/"Home"/)]);
    relay.mostInFlight = 0;
    await client.call('search_messages');
    expect(relay.mostInFlight).toBeGreaterThan(4);
  });
});

test('a wrong EMAIL_MCP_PIPELINING is named', async () => {
  expect(await run(['mcp'], { EMAIL_MCP_PIPELINING: 'never' })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/EMAIL_MCP_PIPELINING is "never"\. Set it to off/),
  });
});

describe('round trips in 44 mailboxes', async () => {
  const reply = (n) =>
    at(Date.UTC(2026, 0, 1, n), {
      id: `roof${n}@example.org`,
      from: n % 2 ? 'me@example.org' : 'ann@example.org',
      body: `Answer ${n}.`,
      references: Array.from({ length: n }, (_, earlier) => `<roof${earlier}@example.org>`).join('\n ') || null,
    });
  const half = (first) => Array.from({ length: 25 }, (_, n) => reply(2 * n + first));
  const projects = Array.from({ length: 42 }, (_, box) => [
    `Project ${box}`,
    notes(22, (n) => ({ id: `p${box}.${n}@example.org`, subject: `Step ${box}.${n}.` })),
  ]);
  const world = await reach(storedAccount(dovecot, { INBOX: half(0), Sent: half(1), ...Object.fromEntries(projects) }));
  await world.client.call('search_messages', { subject: 'nothing' });

  test.each([
    ['list_messages', {}, 2, 'Answer 48'],
    ['get_message', { id: 3 }, 1, 'Answer 4'],
    ['search_messages', { subject: 'Step 33.2.' }, 3, 'Text of note 2'],
    ['get_message', { id: '<p40.7@example.org>' }, 4, 'Text of note 7'],
    ['get_thread', { id: 10 }, 7, '"total":50'],
    ['search_contacts', { prefix: 'ann' }, 3, '"messages":949'],
  ])('%s %j takes at most %i', async (tool, args, budget, proof) => {
    await world.client.call('list_messages', { mailbox: 'Project 5' });
    const { result, trips } = await countRoundTrips(world, () => world.client.raw(tool, args));
    expect(result.text).toContain(proof);
    expect(trips).toBeLessThanOrEqual(budget);
    expect([trips > 0, world.relay.connections]).toEqual([true, 1]);
  });
});
