import { connect, createServer } from 'node:net';
import { listen } from '../../test/support/system.mjs';

/** A loopback link with a delay and a speed. It sees only TLS, so it counts a round trip at each turn of the exchange. */
export async function startLink(targetPort, { roundTripMs, megabits }) {
  const link = { bytes: 0, roundTrips: 0 };

  /** Delivers in order, each chunk after its time on the wire and half the round trip. */
  function carry(from, to, readyAt, onChunk) {
    let [wireFreeAt, delivered] = [readyAt, Promise.resolve()];
    const schedule = (bytes, deliver) => {
      wireFreeAt = Math.max(wireFreeAt, performance.now()) + (bytes * 8) / (megabits * 1_000);
      const due = wireFreeAt + roundTripMs / 2;
      delivered = delivered.then(async () => {
        if (due > performance.now()) await new Promise((resolve) => setTimeout(resolve, due - performance.now()));
        deliver();
      });
    };
    from.on('data', (chunk) => {
      onChunk(chunk);
      schedule(chunk.length, () => to.write(chunk));
    });
    from.on('close', () => schedule(0, () => to.end())).on('error', () => {});
  }

  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: targetPort, host: '127.0.0.1', noDelay: true });
    const afterHandshake = performance.now() + roundTripMs;
    let isAsking = false;
    link.roundTrips++;
    carry(near, far, afterHandshake, () => {
      isAsking = true;
    });
    carry(far, near, afterHandshake, ({ length }) => {
      link.bytes += length;
      link.roundTrips += Number(isAsking);
      isAsking = false;
    });
  });
  link.port = await listen(server);
  return link;
}
