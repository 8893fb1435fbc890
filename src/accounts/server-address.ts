import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { UsageError } from '../support/errors.ts';
import { quoted } from '../support/text.ts';

export const SECURITIES = ['tls', 'starttls', 'none'] as const;
export type Security = (typeof SECURITIES)[number];

export interface ServerAddress {
  host: string;
  port: number;
  security: Security;
}

export type Protocol = 'imap' | 'smtp';

/** Of those for STARTTLS, the first is the usual one and the last is Proton Bridge's. */
export const PORTS = {
  imap: { tls: 993, starttls: [143, 1143] },
  smtp: { tls: 465, starttls: [587, 25, 1025] },
} as const;

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));
}

/** Takes what people paste: `host:port`, `imaps://host/`, stray spaces, capitals. */
export function parseServer(
  written: { host: string; port?: string; security?: string },
  protocol: Protocol = 'imap',
): ServerAddress {
  const { tls: tlsPort, starttls: starttlsPorts } = PORTS[protocol];
  const text = written.host
    .replace(/\p{Cf}/gu, '')
    .normalize('NFKC')
    .trim()
    .toLowerCase()
    .replace(/^["'“‘]|["'”’]$/g, '');
  const [, scheme, authority = ''] = new RegExp(`^(?:(${protocol}s?)://(?:[^/]*@)?)?(.*?)/*$`, 's').exec(text) ?? [];
  const [, name = authority, pastedPort] =
    (isIP(authority) ? null : /^\[?(.*?)\]?(?: ?: ?(\w+))?$/s.exec(authority)) ?? [];
  const host = isIP(name) ? name : domainToASCII(name.replace(/\.$/, ''));
  if (!isIP(host) && (/[/@]/.test(name) || !/^[\w-]{1,63}(\.[\w-]{1,63}){0,20}$/.test(host))) {
    throw new UsageError(
      `${quoted(written.host)} is not a server name. Give one like ${protocol}.example.org or ${protocol}.example.org:${tlsPort}.`,
    );
  }
  const ports = [pastedPort, written.port].flatMap((port) => (port === undefined ? [] : parsePort(port, tlsPort)));
  if (new Set(ports).size > 1) throw new UsageError(`Two ports are given, ${ports.join(' and ')}. Give one.`);
  const impliesStarttls = scheme
    ? scheme === protocol && ports[0] !== tlsPort
    : starttlsPorts.some((port) => port === ports[0]);
  const security = parseSecurity(written.security ?? (impliesStarttls ? 'starttls' : 'tls'));
  if (security === 'none' && !isLoopback(host)) {
    throw new UsageError(
      `Security "none" would send the password to ${host} in clear text. Use tls or starttls; none is only for localhost.`,
    );
  }
  return { host, port: ports[0] ?? (security === 'tls' ? tlsPort : starttlsPorts[0]), security };
}

export function formatServer({ host, port }: ServerAddress): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

function parsePort(text: string, usual: number): number {
  const port = /^\d{1,5}$/.test(text.trim()) ? Number(text) : 0;
  if (port >= 1 && port <= 65_535) return port;
  throw new UsageError(`${quoted(text)} is not a port. Give a number from 1 to 65535, usually ${usual}.`);
}

function parseSecurity(text: string): Security {
  const name = text
    .trim()
    .toLowerCase()
    .replace(/^ssl(\/tls)?$/, 'tls');
  const security = SECURITIES.find((known) => known === name);
  if (security) return security;
  throw new UsageError(`${quoted(text)} is not a kind of security. Use tls, starttls or none.`);
}

/** A SHA-256 fingerprint as Node writes it, from any of the ways that tools print one. */
export function parseFingerprint(text: string): string {
  const hex = text
    .replace(/^\s*sha-?256( fingerprint)?\s*[:=]?/i, '')
    .replace(/[\s:-]/g, '')
    .toUpperCase();
  if (/^[0-9A-F]{64}$/.test(hex)) return hex.replace(/..(?!$)/g, '$&:');
  throw new UsageError(`${quoted(text)} is not a SHA-256 fingerprint. Give its 64 hex digits, with or without colons.`);
}
