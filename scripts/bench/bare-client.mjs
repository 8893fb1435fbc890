// What the server and the link alone cost: the same search, all sent at once by a client that parses nothing.
import { once } from 'node:events';
import { connect } from 'node:tls';

export async function bareSearchMs({ port, ca, user, password }, mailboxes, subject) {
  const socket = connect({ port, host: '127.0.0.1', ca }).setEncoding('latin1');
  const send = async (commands) => {
    const started = performance.now();
    socket.write(commands.map((command, n) => `${n === commands.length - 1 ? 'last' : n} ${command}\r\n`).join(''));
    let answer = '';
    for await (const text of socket.iterator({ destroyOnReturn: false })) {
      answer += text;
      if (/^last /m.test(answer)) break;
    }
    if (/^\S+ (NO|BAD) /m.test(answer)) throw new Error(`The bare client was refused: ${answer}`);
    return performance.now() - started;
  };
  await once(socket, 'data');
  await send([`LOGIN "${user}" "${password}"`]);
  const ms = await send(mailboxes.flatMap((name) => [`EXAMINE "${name}"`, `UID SEARCH SUBJECT "${subject}"`]));
  socket.destroy();
  return ms;
}
