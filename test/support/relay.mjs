import { connect, createServer } from 'node:net';
import { listen, onCleanUp } from './system.mjs';

/**
 * Stands between the product and a real server, in clear text. It records the exchange, and `relay.script` can make the
 * server misbehave. The script gets each command, as `{tag, name, text, mailbox, connection}`, and may return:
 *
 * - `{reply}` to answer in the server's place, with `$` for the tag
 * - `{send, edit}` to pass on other text, or change the server's whole answer
 * - `{stall: true}` to say nothing
 *
 * The greeting is the command `GREETING`.
 */
export async function startRelay(targetPort, script = () => {}) {
  const live = new Set();
  const relay = { script, commands: [], bytes: 0, connections: 0, mostAtOnce: 0 };
  relay.openCount = () => live.size;
  relay.cut = () => {
    for (const connection of live) connection.cut();
  };
  /** What `action` gives, with the commands and bytes that it took. */
  relay.measure = async (action) => {
    const [commands, bytes] = [relay.commands.length, relay.bytes];
    const result = await action();
    return { result, commands: relay.commands.slice(commands).map(({ name }) => name), bytes: relay.bytes - bytes };
  };

  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: targetPort, host: '127.0.0.1', noDelay: true });
    const connection = {
      number: ++relay.connections,
      socket: near,
      write(text) {
        relay.bytes += text.length;
        near.write(text, 'latin1');
      },
      cut() {
        live.delete(connection);
        near.destroy();
        far.destroy();
      },
    };
    live.add(connection);
    relay.mostAtOnce = Math.max(relay.mostAtOnce, live.size);
    let [held, mailbox] = [undefined, undefined];

    const play = async (command, forward) => {
      const {
        reply,
        send = command.text,
        edit,
        stall,
      } = (await relay.script({ ...command, mailbox, connection })) ?? {};
      if (reply !== undefined) connection.write(`${reply.replace(/^\$/gm, command.tag)}\r\n`);
      if (reply !== undefined || stall || near.destroyed) return;
      held = edit && { edit, text: '', end: new RegExp(`(^|\n)${command.tag.replace('*', '\\*')} (OK|NO|BAD).*\r\n$`) };
      forward(send);
    };
    const toClient = (chunk) => {
      if (!held) return connection.write(chunk.toString('latin1'));
      held.text += chunk.toString('latin1');
      if (!held.end.test(held.text)) return;
      const { edit, text } = held;
      held = undefined;
      connection.write(edit(text));
    };
    void play({ tag: '*', name: 'GREETING', text: '' }, () => far.on('data', toClient));
    near.on('data', (chunk) => {
      const text = chunk.toString('latin1');
      const [, tag, name] = /^([0-9A-F]{1,5}) ((?:UID )?[A-Za-z]+)/.exec(text) ?? [];
      if (!name) return void far.write(chunk);
      if (name === 'EXAMINE') mailbox = /"(.*)"/.exec(text)?.[1];
      relay.commands.push({ name, text });
      void play({ tag, name, text }, (send) => far.write(send, 'latin1'));
    });
    near
      .on('error', () => {})
      .on('end', connection.cut)
      .on('close', connection.cut);
    far.on('error', () => {}).on('close', () => near.end());
  });
  relay.port = await listen(server);
  onCleanUp(relay.cut);
  return relay;
}

/** A script for a server that advertises these capabilities, whatever it can really do. */
export function advertising(capabilities, script = () => {}) {
  const edit = (text) =>
    text.replace(/CAPABILITY IMAP4rev1[^\]\r]*/, `CAPABILITY IMAP4rev1 LITERAL+ ${capabilities}`.trim());
  return (command) => script(command) ?? (/^(GREETING|LOGIN|CAPABILITY)$/.test(command.name) ? { edit } : undefined);
}
