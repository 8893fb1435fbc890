// The certificate authorities of the operating system, where a company or its proxy adds its own.
import { readFileSync } from 'node:fs';
import tls from 'node:tls';
import { variable } from './settings.ts';

/** What Node has from 22.19 on. */
interface NewerTls {
  getCACertificates?(kind: 'system'): string[];
  setDefaultCACertificates?(certificates: string[]): void;
}

/** Debian and Arch, Fedora, SUSE, and Alpine and macOS. */
const BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

let all: string[] | undefined;

/** The `ca` of a TLS connection. Undefined means Node's own. */
export function authorities(): string[] | undefined {
  return all;
}

/** Reading them takes a tenth of a second, so the server does it only once Node's own have not been enough. */
export function trustSystemAuthorities(): void {
  if (all) return;
  const newer: NewerTls = tls as object;
  const files = [variable('NODE_EXTRA_CA_CERTS'), variable('SSL_CERT_FILE'), ...BUNDLES];
  all = [
    ...new Set([
      ...tls.rootCertificates,
      ...(newer.getCACertificates?.('system') ?? []),
      ...files.flatMap(certificatesIn),
    ]),
  ];
  // `fetch` takes no list of its own.
  newer.setDefaultCACertificates?.(all);
}

function certificatesIn(path: string | undefined): string[] {
  try {
    return readFileSync(path ?? '', 'utf8').match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? [];
  } catch {
    return [];
  }
}
