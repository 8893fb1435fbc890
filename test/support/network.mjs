import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:https';
import packet from 'dns-packet';
import { listen, onCleanUp } from './system.mjs';

/** Variables under which the product reaches nothing but loopback. With no options, it is offline. */
export function redirected(options = {}) {
  return {
    NODE_OPTIONS: `--import=${new URL('redirect-network.mjs', import.meta.url)}`,
    TEST_NETWORK: JSON.stringify(options),
  };
}

/** A resolver for `records`, keyed like "MX example.org". It never answers for a name with "slow" in it. */
export async function startResolver(records) {
  const socket = createSocket('udp4').on('message', (query, { port, address }) => {
    const { id, questions } = packet.decode(query);
    const [{ name, type }] = questions;
    const answers = (records[`${type} ${name}`] ?? []).map((data) => ({ name, type, data }));
    if (!name.includes('slow')) socket.send(packet.encode({ id, type: 'response', questions, answers }), port, address);
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  onCleanUp(() => socket.close());
  return socket.address().port;
}

/** An HTTPS server for `pages`, keyed by host and path. A page that is a URL is a redirect. */
export async function startWebServer({ cert, key }, pages) {
  const requests = [];
  const server = createServer({ cert, key }, ({ headers, url }, response) => {
    const page = pages[headers.host + url] ?? pages[headers.host + url.replace(/\?.*/, '')];
    requests.push(headers.host + url);
    if (headers.host.includes('slow')) return;
    if (page instanceof URL) response.writeHead(302, { location: page.href }).end();
    else response.writeHead(page ? 200 : 404).end(page);
  });
  return { port: await listen(server), requests };
}
