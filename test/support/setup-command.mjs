import { run } from './product.mjs';

/** `email-mcp setup` with flags, for a user of a server, over TLS with its certificate trusted. */
export function setUp(keyring, { server, user }, flags = [], password = server.password) {
  const args = ['setup', '--host', `localhost:${server.tlsPort}`, '--username', user, '--password-stdin', ...flags];
  return run(args, trusting(keyring, server), `${password}\n`);
}

export function trusting(keyring, server) {
  return { ...keyring.variables, NODE_EXTRA_CA_CERTS: server.certificate.certFile };
}
