import { connect, createServer } from 'node:net';
import { listen, onCleanUp } from './system.mjs';

/**
 * Stands between the product and a real server, in clear text, and passes on one command at a time. It records the
 * exchange, and `relay.script` can make the server misbehave. The script gets each command, as
 * `{tag, name, text, mailbox, connection}`, and may return:
 *
 * - `{reply}` to answer in the server's place, with `$` for the tag, and with `hangUp` to close after that
 * - `{send, edit}` to pass on other text, or change the server's whole answer
 * - `{stall: true}` to say nothing more on this connection
 *
 * The greeting is the command `GREETING`. `connection.early` holds the commands that came before this one was answered.
 */
export async function startRelay(targetPort, script = () => {}) {
  const live = new Set();
  const relay = { script, commands: [], bytes: 0, connections: 0, mostAtOnce: 0, mostInFlight: 0, stalls: 0 };
  relay.openCount = () => live.size;
  relay.cut = () => {
    for (const connection of live) connection.cut();
  };
  relay.isBusy = () => [...live].some((connection) => connection.isBusy);
  /** From `hold` on, answers wait for `release`, which says whether there were any. */
  relay.hold = (isHolding) => {
    relay.isHolding = isHolding;
  };
  relay.release = () => [...live].filter((connection) => connection.release()).length > 0;
  /** What `action` gives, with the commands and bytes that it took. */
  relay.measure = async (action) => {
    const [commands, bytes] = [relay.commands.length, relay.bytes];
    const result = await action();
    return { result, commands: relay.commands.slice(commands).map(({ name }) => name), bytes: relay.bytes - bytes };
  };

  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: targetPort, host: '127.0.0.1', noDelay: true });
    let held = '';
    const connection = {
      number: ++relay.connections,
      socket: near,
      early: [],
      isBusy: true,
      write(text) {
        relay.bytes += text.length;
        held += text;
        if (!relay.isHolding) connection.release();
      },
      release() {
        const text = held;
        held = '';
        if (text) near.write(text, 'latin1');
        return text !== '';
      },
      cut() {
        live.delete(connection);
        near.destroy();
        far.destroy();
      },
    };
    live.add(connection);
    relay.mostAtOnce = Math.max(relay.mostAtOnce, live.size);
    const answers = answersFrom(far, connection);
    let mailbox;

    async function play(command) {
      const { tag, name, text } = command;
      if (name === 'EXAMINE') mailbox = /"(.*)"/.exec(text)?.[1];
      const {
        reply,
        send = text,
        edit,
        stall,
        hangUp,
      } = (await relay.script({ ...command, mailbox, connection })) || {};
      relay.stalls += Number(Boolean(stall));
      if (stall || near.destroyed) return;
      if (reply === undefined) {
        if (send) far.write(send.replace(/(\{\d+)\}\r\n/g, '$1+}\r\n'), 'latin1');
        const answer = await answers.until(tag);
        connection.write(edit ? edit(answer) : answer);
      } else if (reply) {
        connection.write(`${reply.replace(/^\$/gm, tag)}\r\n`);
      }
      if (hangUp || name === 'LOGOUT') return void near.end();
      const next = connection.early.shift();
      connection.isBusy = Boolean(next);
      if (next) void play(next);
    }

    void play({ tag: '*', name: 'GREETING', text: '' });
    readCommands(near, connection, (text) => {
      const [, tag, name] = /^([0-9A-F]{1,5}) ((?:UID )?[A-Za-z]+)/.exec(text) ?? [];
      if (!name) return void far.write(text, 'latin1');
      relay.commands.push({ name, text });
      connection.early.push({ tag, name, text });
      relay.mostInFlight = Math.max(relay.mostInFlight, connection.early.length + Number(connection.isBusy));
      if (connection.isBusy) return;
      connection.isBusy = true;
      // All that came in one packet is seen as early.
      queueMicrotask(() => play(connection.early.shift()));
    });
    near
      .on('error', () => {})
      .on('end', connection.cut)
      .on('close', connection.cut);
    far.on('error', () => {}).on('close', () => setImmediate(() => near.end(answers.rest(), 'latin1')));
  });
  relay.port = await listen(server);
  onCleanUp(relay.cut);
  return relay;
}

/** Gives whole commands. It asks for each literal itself, so the server must not. */
function readCommands(socket, connection, onCommand) {
  let [input, command, literalLeft] = ['', '', 0];
  socket.on('data', (chunk) => {
    input += chunk.toString('latin1');
    for (let end = input.indexOf('\r\n', literalLeft); end >= 0; end = input.indexOf('\r\n', literalLeft)) {
      const [line, literal] = [input.slice(literalLeft, end), input.slice(0, literalLeft)];
      const [, size, plus] = /\{(\d+)(\+?)\}$/.exec(line) ?? [];
      command += `${literal}${line}\r\n`;
      [input, literalLeft] = [input.slice(end + 2), Number(size ?? 0)];
      if (size && !plus) connection.write('+ Go on\r\n');
      if (size) continue;
      onCommand(command);
      command = '';
    }
  });
}

/** `until(tag)` gives all that the server says up to that tag's line. */
function answersFrom(socket, connection) {
  let [pieces, tail, check] = [[], '', () => {}];
  const rest = () => {
    tail = '';
    return pieces.splice(0).join('');
  };
  socket.on('data', (chunk) => {
    pieces.push(chunk.toString('latin1'));
    tail = (tail + pieces.at(-1)).slice(-2_000);
    if (/^\+.*\r\n$/.test(tail)) connection.write(rest());
    else check();
  });
  const until = (tag) =>
    new Promise((resolve) => {
      const end = new RegExp(`(^|\n)${tag.replace('*', '\\*')} (OK|NO|BAD).*\r\n$`);
      check = () => end.test(tail) && resolve(rest());
      check();
    });
  return { until, rest };
}

/** Several scripts at once. Each gets the command as the one before passes it on, and sees the answer before it. */
export function together(...scripts) {
  return (command) => {
    let [send, edit] = [command.text, (answer) => answer];
    for (const script of scripts) {
      const step = script({ ...command, text: send }) || {};
      if (step.reply !== undefined || step.stall) return step;
      const outer = edit;
      [send, edit] = [step.send ?? send, step.edit ? (answer) => outer(step.edit(answer)) : outer];
    }
    return { send, edit };
  };
}

/** A script for a server that advertises these capabilities, whatever it can really do. */
export function advertising(capabilities, script = () => {}) {
  const edit = (text) =>
    text.replace(/CAPABILITY IMAP4rev1[^\]\r]*/, `CAPABILITY IMAP4rev1 LITERAL+ ${capabilities}`.trim());
  return (command) => script(command) || (/^(GREETING|LOGIN|CAPABILITY)$/.test(command.name) ? { edit } : undefined);
}
