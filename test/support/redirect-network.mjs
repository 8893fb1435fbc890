// Loaded into the product with --import. Sends its DNS queries and its connections to servers of the test's own.
import dns from 'node:dns';
import { syncBuiltinESMExports } from 'node:module';
import { isIP } from 'node:net';
import { join } from 'node:path';
import tls from 'node:tls';

const { dnsPort, ports = {}, runtimeDir } = JSON.parse(process.env.TEST_NETWORK);

dns.promises.Resolver = class extends dns.promises.Resolver {
  constructor(options) {
    super(options);
    this.setServers([`127.0.0.1:${dnsPort ?? 9}`]);
  }
};

const lookup = dns.lookup;
const isKnown = (host) =>
  isIP(host) || host === 'localhost' || (Object.keys(ports).length && !host.includes('misspelt'));
const notFound = () => Object.assign(new Error('not found'), { code: 'ENOTFOUND' });
dns.lookup = (host, ...rest) =>
  isKnown(host) ? lookup('127.0.0.1', ...rest) : process.nextTick(rest.at(-1), notFound());
dns.promises.lookup = async (host) =>
  isKnown(host) ? { address: '127.0.0.1', family: 4 } : Promise.reject(notFound());

const connect = tls.connect;
tls.connect = (options, ...rest) => connect({ ...options, port: ports[options.port] ?? options.port }, ...rest);

// The product looks for the session bus in /run/user/<uid>, which is the user's own. This leads it to the test's.
if (runtimeDir) process.getuid = () => join('../..', runtimeDir);

syncBuiltinESMExports();
