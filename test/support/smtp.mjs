import { connect, createServer } from 'node:net';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { listen, onCleanUp } from './system.mjs';

const refusal = (responseCode, words) => Object.assign(new Error(words), { responseCode });

/** An SMTP server that keeps what arrives. It refuses recipients named `nobody`, and messages that hold "spam". */
export async function startSmtp({ password, certificate: { cert, key }, acceptsToken = () => false }, options) {
  const [arrived, logins] = [[], []];
  const server = new SMTPServer({
    cert,
    key,
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 1,
    authMethods: ['PLAIN', 'LOGIN', 'XOAUTH2'],
    async onAuth(auth, { secure }, done) {
      logins.push({ username: auth.username, method: auth.method, secure });
      const isRight = auth.method === 'XOAUTH2' ? await acceptsToken(auth.accessToken) : auth.password === password;
      done(isRight ? null : refusal(535, `Not ${auth.password}`), { user: auth.username });
    },
    onRcptTo: ({ address }, _, done) => done(address.startsWith('nobody') ? refusal(550, 'No such user here') : null),
    async onData(stream, { envelope }, done) {
      const raw = await stream.toArray().then(Buffer.concat, () => undefined);
      if (!raw) return;
      if (raw.includes('spam')) return done(refusal(554, 'This looks like junk'));
      arrived.push({ raw, to: envelope.rcptTo.map(({ address }) => address), mail: await simpleParser(raw) });
      done();
    },
    ...options,
  }).on('error', () => {});
  onCleanUp(() => server.close());
  return { port: await listen(server.server), arrived, logins };
}

/** Passes a clear-text dialogue on, and cuts it in place of the server's `step`th answer. The greeting is 0. */
export async function cuttingAt(step, port) {
  const relay = createServer((client) => {
    const server = connect(port, '127.0.0.1');
    let [answers, pending] = [0, ''];
    for (const socket of [client, server]) socket.on('error', () => {}).on('close', () => [client.end(), server.end()]);
    client.pipe(server);
    server.on('data', (chunk) => {
      const lines = (pending + chunk).split(/(?<=\n)/);
      pending = lines.at(-1).endsWith('\n') ? '' : lines.pop();
      for (const line of lines) {
        if (answers === step) return client.destroy();
        client.write(line);
        answers += Number(line[3] === ' ');
      }
    });
  });
  return listen(relay);
}
