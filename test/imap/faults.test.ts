// Every tool, with a fault at every step of its exchange: the right answer or a true error, and the next call works.
import { describe, expect, test } from 'vitest';
import { CallRunner } from '../../src/mail/call.ts';
import { ToolInput } from '../../src/mcp/input.ts';
import { UserError } from '../../src/support/errors.ts';
import { stoppedClock, untilIdle } from '../support/clock.mjs';
import { startDovecot } from '../support/dovecot.mjs';
import { EVERY_TOOL, reach, SMALL_ACCOUNT, serve, storedAccount } from '../support/fixture.mjs';
import { file, mail, multipart, notes, plain } from '../support/messages.mjs';
import { subjects } from '../support/product.mjs';
import { startRelay } from '../support/relay.mjs';
import { until } from '../support/system.mjs';

const dovecot = await startDovecot();
const small = storedAccount(dovecot, SMALL_ACCOUNT);
const withoutClock = (text) => text.replace(/"checked_at":"[^"]*"/, '');
const stall = { stall: true };

function flood({ socket }, start) {
  socket.write(start);
  const pump = () => {
    while (!socket.destroyed && socket.write(Buffer.alloc(1 << 20, 'x')));
  };
  socket.on('drain', pump);
  pump();
  return stall;
}

const FAULTS = {
  'a cut': ({ connection }) => connection.cut(),
  'a cut in the answer': ({ connection }) => ({
    edit(answer) {
      setImmediate(connection.cut);
      return answer.slice(0, answer.length / 2);
    },
  }),
  BYE: ({ connection }) => {
    connection.socket.end('* BYE Shutting down\r\n');
    return stall;
  },
  'a refusal': ({ name }) => ({ reply: name === 'GREETING' ? '* BYE Not now' : '$ NO [UNAVAILABLE] Not now' }),
  garbage: () => ({ reply: '* 1 FETCH (\x00\xff "\r\n)(<html>\r\n$ OK Done' }),
  'an endless literal': ({ connection }) => flood(connection, '* 1 FETCH (BODY[] {900000000}\r\n'),
};

/** An error, or a result that admits what it lacks, or else exactly the right one. */
function expectTrue({ isError, text }, right, where) {
  const admits = isError || /"incomplete":\["Not |"ok":false|"error":"/.test(text);
  if (admits) expect(text, where).toMatch(/server|connection|127\.0\.0\.1|deadline/);
  else expect(withoutClock(text), where).toBe(right);
  if (admits && !isError) expect(text, where).not.toMatch(/"total":\d+,"messages":\[\]/);
  return admits;
}

/** A cut is tried at every step. The other faults strike each kind of command once, and the login for one tool. */
function isWorthEveryFault(tool, steps, step) {
  const isLogin = /^(GREETING|LOGIN|ID)$/.test(steps[step]);
  return isLogin ? tool === 'list_messages' : step === steps.lastIndexOf(steps[step]);
}

/** Calls `tool` with each fault at each step that is worth it. `fresh` gives a product in the state to test. */
async function strikeEveryStep(tool, args, fresh, faults) {
  const call = async ({ client, relay }, script = () => {}) => {
    await until('earlier sessions have ended', () => relay.openCount() === 0);
    relay.script = script;
    return client.raw(tool, args);
  };
  const first = await fresh();
  const { result, commands } = await first.relay.measure(() => call(first));
  const [right, steps] = [withoutClock(result.text), ['GREETING', ...commands.filter((name) => name !== 'LOGOUT')]];
  let admitted = 0;
  for (const [fault, strike] of Object.entries(faults)) {
    let struck = 0;
    for (const step of steps.keys()) {
      if (fault !== 'a cut' && !isWorthEveryFault(tool, steps, step)) continue;
      let seen = 0;
      const world = await fresh();
      const script = (command) => command.name !== 'LOGOUT' && seen++ === step && ++struck && strike(command);
      admitted += Number(expectTrue(await call(world, script), right, `${fault} at step ${step}`));
      expect(withoutClock((await call(world)).text), `after ${fault} at step ${step}`).toBe(right);
    }
    expect(struck, `${fault} struck`).toBeGreaterThan(0);
  }
  return admitted;
}

/** Runs in this process, where forgetting all that was learnt of a server costs no new start. */
function inProcess(relay, pipelining) {
  const account = {
    name: 'default',
    host: '127.0.0.1',
    port: relay.port,
    security: 'none',
    username: small.user,
    password: dovecot.password,
  };
  const runner = new CallRunner(
    { entries: async () => [{ name: 'default', account }] },
    { idleMs: 0, timeoutMs: 45_000, pipelining },
  );
  const raw = async (name, args) => {
    const { tool } = await import(`../../src/mcp/tools/${name.replace('_', '-')}.ts`);
    const request = { signal: new AbortController().signal, startedAt: performance.now(), onProgress: () => {} };
    return runner
      .run(request, (call) => tool.run(call, new ToolInput(tool).parse(args)))
      .then(
        ({ result }) => ({ text: JSON.stringify(result) }),
        (error) => (error instanceof UserError ? { isError: true, text: error.message } : Promise.reject(error)),
      );
  };
  return { relay, client: { raw } };
}

describe.concurrent.each(EVERY_TOOL)('%s', async (tool, args) => {
  const clock = stoppedClock();

  test('with a fault at each step of a fresh session, one command at a time', async () => {
    const world = await reach(small, { variables: { EMAIL_MCP_IDLE_SECONDS: '0', EMAIL_MCP_PIPELINING: 'off' } });
    await world.client.raw(tool, args);
    expect(await strikeEveryStep(tool, args, () => world, FAULTS), 'faults were felt').toBeGreaterThan(0);
  }, 120_000);

  test('with a cut at each step of a first call, pipelined', async () => {
    const relay = await startRelay(dovecot.port);
    await strikeEveryStep(tool, args, () => inProcess(relay, true), { 'a cut': FAULTS['a cut'] });
    expect(relay.mostInFlight).toBeGreaterThan(1);
  }, 120_000);

  test('is right on a session that has died or gone silent, and ends at its deadline on a stalled server', async () => {
    const { client, relay } = await reach(small, { variables: clock.variables });
    const afterStall = async (script, seconds) => {
      const stalls = relay.stalls;
      relay.script = script;
      const result = client.raw(tool, args);
      await until('the server has stalled', () => relay.stalls > stalls);
      await untilIdle(client);
      await clock.advance(client, seconds);
      return (await result).text;
    };
    const right = withoutClock((await client.raw(tool, args)).text);
    const onOld =
      (strike, old = relay.connections) =>
      (command) =>
        command.connection.number <= old && strike(command);
    for (const strike of [FAULTS['a cut'], FAULTS.BYE]) {
      relay.script = onOld(strike);
      expect(withoutClock((await client.raw(tool, args)).text)).toBe(right);
    }
    expect(
      withoutClock(
        await afterStall(
          onOld(() => stall),
          10,
        ),
      ),
    ).toBe(right);

    for (const stalled of [/LIST|FETCH/, /GREETING/]) {
      relay.cut();
      expect(await afterStall(({ name }) => ({ stall: stalled.test(name) }), 45)).toMatch(/did not answer/);
    }
    relay.script = () => {};
    expect(withoutClock((await client.raw(tool, args)).text)).toBe(right);
  });
});

test('an endless line ends the session, not the server', async () => {
  const { client, relay } = await serve(dovecot, SMALL_ACCOUNT, {
    script: ({ name, connection }) => name === 'FETCH' && flood(connection, '* 1 FETCH ('),
    variables: { EMAIL_MCP_PIPELINING: 'off' },
  });
  expect(await client.error('list_messages')).toMatch(/too large to be true/);
  relay.script = () => {};
  expect((await client.call('list_messages')).total).toBe(2);
});

describe('mail expunged in mid-call', () => {
  const expungingBefore = (pattern, account, uids) => {
    let isDone = false;
    return async ({ text }) => {
      if (isDone || !pattern.test(text)) return;
      isDone = true;
      await account.expunge('INBOX', uids);
    };
  };

  test.each([
    ['list_messages', {}],
    ['search_messages', { mailbox: 'INBOX' }],
  ])('is left out of %s', async (tool, args) => {
    const { client, relay, account } = await serve(dovecot, { INBOX: notes(4) });
    relay.script = expungingBefore(/FETCH/, account, [2, 4]);
    expect(subjects(await client.call(tool, args))).toEqual(['Note 3', 'Note 1']);
  });

  test.each([
    ['get_message', { id: 1 }, /PEEK\[1\]/],
    ['get_attachment', { id: 1, index: 1 }, /PEEK\[2\]/],
    ['get_thread', { id: 1 }, /PEEK\[1\]/],
  ])('is an error of %s, not an empty body', async (tool, args, pattern) => {
    const { client, relay, account } = await serve(dovecot, {
      INBOX: [mail({ body: multipart('mixed', plain('Long line.\n'.repeat(20_000)), file('a.txt', 'Text')) })],
    });
    relay.script = expungingBefore(pattern, account, [1]);
    expect(await client.error(tool, args)).toMatch(/moved or deleted/);
  });
});

test('flag changes of other messages, sent within an answer, are not taken for the answer', async () => {
  const edit = (answer) => `* 1 FETCH (UID 1 FLAGS (\\Seen))\r\n${answer}`;
  const { client } = await serve(
    dovecot,
    { INBOX: notes(3) },
    { script: ({ name }) => /FETCH/.test(name) && { edit } },
  );
  expect(subjects(await client.call('list_messages', { limit: 1 }))).toEqual(['Note 3']);
  expect((await client.call('get_message', { id: 2 })).body).toBe('Text of note 2.');
});

test.each([
  ['get_message', {}],
  ['get_attachment', { index: 1 }],
])(
  "%s is not misled by an open session that gives an old message's fields with a new one's bytes",
  async (tool, args) => {
    const { client, relay } = await serve(dovecot, SMALL_ACCOUNT);
    const { id } = (await client.call('list_messages')).messages.at(-1);
    const edit = (answer) =>
      answer.replace(/UIDVALIDITY \d+/, 'UIDVALIDITY 7').replace(/(BODY\[\]<0>.*?)The roof/s, '$1The door');
    relay.script = () => ({ edit });
    expect(await client.error(tool, { id, ...args })).toMatch(/UIDVALIDITY/);
  },
);
