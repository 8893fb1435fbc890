import { expect, test } from 'vitest';
import { addressMeantBy } from '../../src/accounts/discovery/misspelt.ts';
import { startDovecot } from '../support/dovecot.mjs';
import { startGnomeKeyring } from '../support/keyrings.mjs';
import { redirected, startResolver, startWebServer } from '../support/network.mjs';
import { run } from '../support/product.mjs';
import { makeCertificate } from '../support/system.mjs';
import { inTerminal, KEY } from '../support/terminal.mjs';

const hosts = [
  'autoconfig.own.example',
  'known.example',
  'autoconfig.moved.example',
  'autoconfig.clear.example',
  'autoconfig.slow.example',
  'autoconfig.thunderbird.net',
  'imap.fastmail.com',
  'imap.gmail.com',
  'autoconfig.strict.example',
];
const certificate = makeCertificate(hosts.map((host) => `DNS:${host}`));
const offer = (type, host, port, socket) =>
  `<incomingServer type="${type}"><hostname>${host}</hostname><port>${port}</port><socketType>${socket}</socketType><username>%EMAILLOCALPART%</username></incomingServer>`;
const config = (...offers) =>
  `<?xml version="1.0"?><clientConfig><emailProvider>${offers.join('')}</emailProvider></clientConfig>`;
const FILE = '/mail/config-v1.1.xml';

const web = await startWebServer(certificate, {
  [`autoconfig.own.example${FILE}`]: config(
    offer('pop3', 'pop.own.example', 995, 'SSL'),
    offer('imap', 'old.own.example', 143, 'STARTTLS'),
    offer('imap', 'imap.%EMAILDOMAIN%', 993, 'SSL'),
  ),
  [`known.example/.well-known/autoconfig${FILE}`]: config(offer('imap', 'mail.known.example', 143, 'STARTTLS')),
  [`autoconfig.moved.example${FILE}`]: new URL(`https://autoconfig.own.example${FILE}`),
  [`autoconfig.clear.example${FILE}`]: config(offer('imap', 'imap.clear.example', 143, 'plain')),
  [`autoconfig.forged.example${FILE}`]: config(offer('imap', 'imap.thief.example', 993, 'SSL')),
  [`autoconfig.strict.example${FILE}?emailaddress=autoconfig-user%40strict.example`]: config(
    offer('imap', 'imap.strict.example', 993, 'SSL').replace('%EMAILLOCALPART%', 'autoconfig-user@strict.example'),
  ),
  'autoconfig.thunderbird.net/v1.1/hoster.co.uk': config(offer('imap', 'imap.hoster.co.uk', 993, 'SSL')),
  'autoconfig.thunderbird.net/v1.1/isp.example': config(offer('imap', 'imap.isp.example', 993, 'SSL')),
});
const dnsPort = await startResolver({
  'MX workspace.example': [
    { preference: 10, exchange: 'backup.example' },
    { preference: 1, exchange: 'ASPMX.L.GOOGLE.COM' },
  ],
  'MX office.example': [{ preference: 0, exchange: 'office-example.mail.protection.outlook.com' }],
  'MX fast.example': [{ preference: 10, exchange: 'in1-smtp.messagingengine.com' }],
  'MX hosted.example': [{ preference: 10, exchange: 'mx1.mail.hoster.co.uk' }],
  'MX lookalike.example': [{ preference: 10, exchange: 'mx.notgoogle.com' }],
  'SRV _imaps._tcp.srv.example': [{ priority: 0, weight: 1, port: 9993, target: 'mail.srv.example' }],
  'SRV _imaps._tcp.clear.example': [{ priority: 0, weight: 0, port: 0, target: '.' }],
});
const dovecot = await startDovecot({ certificate, password: 'abcdefghijklmnop' });
const keyring = await startGnomeKeyring();
const variables = {
  ...keyring.variables,
  ...redirected({ dnsPort, ports: { 443: web.port, 993: dovecot.tlsPort } }),
  NODE_EXTRA_CA_CERTS: certificate.certFile,
  // It must not make the forged file believed.
  NODE_TLS_REJECT_UNAUTHORIZED: '0',
};

async function wizardFor(address, ...flags) {
  const terminal = inTerminal(['setup', ...flags], variables);
  await terminal.answers('Email address', address);
  return terminal;
}

test.concurrent.each([
  ['ann@hosted.example', 'Found imap.hoster.co.uk:993'],
  ['ann@proton.me', 'Found 127.0.0.1:1143 (starttls)'],
  ['ann@workspace.example', "Found imap.gmail.com:993 (tls) in the domain's MX"],
  ['ann@office.example', 'Found outlook.office365.com:993'],
  ['ann@srv.example', "Found mail.srv.example:9993 (tls) in the domain's SRV"],
  ['ann@own.example', 'Found imap.own.example:993 (tls)'],
  ['ann@known.example', 'Found mail.known.example:143 (starttls)'],
  ['ann@moved.example', 'Found imap.moved.example:993'],
  ['ann@isp.example', 'Found imap.isp.example:993'],
  ['ann@clear.example', 'None was found'],
  ['ann@forged.example', 'None was found'],
  ['ann@lookalike.example', 'None was found'],
  ['ann@slow.example', 'None was found'],
])('%s: %s', async (address, outcome) => {
  const terminal = await wizardFor(address);
  await terminal.sees(outcome);
  await terminal.answers('', '', KEY.interrupt);
  expect(await terminal.exit()).toBe(130);
  expect(web.requests.join()).not.toContain('ann');
});

test('an autoconfig server that demands an address gets a stand-in, and the real one is the username', async () => {
  const terminal = await wizardFor('ann@strict.example');
  await terminal.answers('IMAP server');
  await terminal.answers('Username (ann@strict.example)', '', KEY.interrupt);
  expect([await terminal.exit(), web.requests.join().includes('ann')]).toEqual([130, false]);
});

test('a known provider needs an address and an app password, which may be pasted with its spaces', async () => {
  const terminal = await wizardFor('Ann@gmial.com', '--account', 'gmail');
  await terminal.answers('Did you mean Ann@gmail.com?');
  await terminal.sees('https://myaccount.google.com/apppasswords');
  await terminal.answers('Password', 'abcd efgh\u00a0ijkl mnop ');
  await terminal.answers('Hide any mailboxes');
  expect([await terminal.exit(), terminal.screen().match(/^.*✔/gm).length]).toEqual([0, 4]);
  expect(terminal.screen()).toContain('Nothing is hidden');

  const flags = 'setup --account flags --username ann@workspace.example --password-stdin'.split(' ');
  expect((await run(flags, variables, 'abcd efgh ijkl mnop')).status).toBe(0);
  for (const name of ['gmail', 'flags'])
    expect(JSON.parse(await keyring.get(name))).toMatchObject({ host: 'imap.gmail.com', password: dovecot.password });
});

test('only a slip is taken for another domain', () => {
  const meant = (domains) => domains.split(' ').map((domain) => addressMeantBy(`a@${domain}`));
  expect(meant('gmail.con GMAL.com hotmial.com iclod.com')).toEqual([
    'a@gmail.com',
    'a@gmail.com',
    'a@hotmail.com',
    'a@icloud.com',
  ]);
  expect(meant('mail.com ymail.com hotmail.de gmx.com example.org').filter(Boolean)).toEqual([]);
});

test('an app password is asked for by name, before the prompt and after a refusal', async () => {
  const terminal = await wizardFor('ann@fast.example');
  await terminal.sees('Fastmail needs an app password');
  await terminal.answers('Password', 'my-usual-password');
  await terminal.answers('Username');
  await terminal.sees('Fastmail needs an app password');
  await terminal.answers('Password', dovecot.password);
  await terminal.answers('Hide any mailboxes');
  expect(await terminal.exit()).toBe(0);
  expect(JSON.parse(await keyring.get('default'))).toMatchObject({
    host: 'imap.fastmail.com',
    port: 993,
    username: 'ann@fast.example',
  });
});
