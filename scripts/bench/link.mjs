import { connect, createServer } from 'node:net';
import { listen } from '../../test/support/system.mjs';

/**
 * A loopback link with a delay and a speed. It sees only TLS, so its round trips are the longest chain of data in which
 * each piece was sent after the one before had arrived from the other side.
 */
export async function startLink(targetPort, { roundTripMs, megabits }) {
  const link = { bytes: 0, roundTrips: 0 };

  /** Delivers in order, each chunk after its time on the wire and half the round trip. `onSent` gives what runs then. */
  function carry(from, to, readyAt, onSent) {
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
      const onArrival = onSent(chunk);
      schedule(chunk.length, () => {
        onArrival();
        to.write(chunk);
      });
    });
    from.on('close', () => schedule(0, () => to.end())).on('error', () => {});
  }

  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: targetPort, host: '127.0.0.1', noDelay: true });
    const afterHandshake = performance.now() + roundTripMs;
    const opening = link.roundTrips + 1;
    let answering = opening;
    carry(near, far, afterHandshake, () => {
      const trip = Math.max(link.roundTrips, opening) + 1;
      return () => {
        answering = trip;
      };
    });
    carry(far, near, afterHandshake, ({ length }) => {
      const trip = answering;
      return () => {
        link.bytes += length;
        link.roundTrips = Math.max(link.roundTrips, trip);
      };
    });
  });
  link.port = await listen(server);
  return link;
}
