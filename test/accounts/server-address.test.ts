import { expect, test } from 'vitest';
import { parseServer } from '../../src/accounts/server-address.ts';

test.each([
  [{ host: '  IMAP.Example.ORG. ' }, ['imap.example.org', 993, 'tls']],
  [{ host: 'imap.example.org:143' }, ['imap.example.org', 143, 'starttls']],
  [{ host: 'imap.example.org', port: '143' }, ['imap.example.org', 143, 'starttls']],
  [{ host: 'imap.example.org', security: 'STARTTLS' }, ['imap.example.org', 143, 'starttls']],
  [{ host: 'imaps://imap.example.org/' }, ['imap.example.org', 993, 'tls']],
  [{ host: 'imap://ann@imap.example.org:2143' }, ['imap.example.org', 2143, 'starttls']],
  [{ host: '\u200b“imap.example.org : 9993”\u00a0' }, ['imap.example.org', 9993, 'tls']],
  [{ host: 'imap.müller.example' }, ['imap.xn--mller-kva.example', 993, 'tls']],
  [{ host: '[::1]:1143' }, ['::1', 1143, 'starttls']],
  [{ host: '::1', security: 'none' }, ['::1', 143, 'none']],
])('reads %j', (written, expected) => {
  expect(Object.values(parseServer(written))).toEqual(expected);
});

test.each([
  [{ host: 'ann@example.org' }, /not a server name/],
  [{ host: 'https://mail.example.org/inbox' }, /not a server name/],
  [{ host: 'imap example org' }, /not a server name/],
  [{ host: '' }, /not a server name/],
  [{ host: 'imap.example.org:99999' }, /not a port/],
  [{ host: 'imap.example.org:993', port: '143' }, /Two ports/],
  [{ host: '127.0.0.1.example.org', security: 'none' }, /clear text/],
])('refuses %j', (written, reason) => {
  expect(() => parseServer(written)).toThrow(reason);
});
