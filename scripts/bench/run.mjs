// Prints the tables of docs/performance.md, or those that its arguments name. It reads memory from /proc, so it needs Linux.
import { readdirSync, readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { encode } from 'gpt-tokenizer';
import { startDovecot } from '../../test/support/dovecot.mjs';
import { accountVariables, connect } from '../../test/support/product.mjs';
import { cleanUp } from '../../test/support/system.mjs';
import { ensurePackages, SERVERS } from '../system-packages.mjs';
import { bareSearchMs } from './bare-client.mjs';
import { startLink } from './link.mjs';
import { fromNpm, writeBusyAccount, writeTalkativeAccount, writeThreadedAccount, writeUsualAccount } from './mail.mjs';
import { stallRows, writeHeavyAccount } from './stalls.mjs';

const RUNS = 5;
/** So slow that a call's time is its round trips. */
const SLOW_LINK_MS = 200;
const PEER = ['@codefuturist/email-mcp', '0.2.0'];
const median = (values) => Math.round(values.toSorted((a, b) => a - b)[values.length >> 1]);
const tokens = (text) => encode(text, { disallowedSpecial: new Set() }).length;
const memory = ({ pid }, field) =>
  Math.round(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024);
const printTable = (head, rows) =>
  console.log(`\n${[head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n')}`);

ensurePackages(SERVERS);
const dovecot = await startDovecot();
let usualAccount;
function usual() {
  usualAccount ??= handedOver(writeUsualAccount(dovecot));
  return usualAccount;
}
const handedOver = (written) => {
  dovecot.handOver();
  return written;
};
const link = await startLink(dovecot.tlsPort, { roundTripMs: 40, megabits: 50 });
const trust = { NODE_EXTRA_CA_CERTS: dovecot.certificate.certFile };
const startOurs = (user, port = link.port, more = {}) =>
  connect({ ...trust, ...accountVariables({ server: dovecot, user }, port), EMAIL_MCP_SECURITY: 'tls', ...more });

const ours = {
  start: () => startOurs(usual().user),
  mailboxes: () => ['list_mailboxes', {}],
  newest: (mailbox) => ['list_messages', { mailbox }],
  read: (mailbox, id) => ['get_message', { mailbox, id }],
  from: (mailbox, from) => ['search_messages', { mailbox, from }],
  everywhere: (subject) => ['search_messages', { subject }],
};
const peer = {
  start() {
    const hosts = ['IMAP', 'SMTP'].flatMap((kind) => [
      [`MCP_EMAIL_${kind}_HOST`, '127.0.0.1'],
      [`MCP_EMAIL_${kind}_PORT`, `${link.port}`],
    ]);
    const account = {
      MCP_EMAIL_ADDRESS: usual().user,
      MCP_EMAIL_PASSWORD: dovecot.password,
      MCP_EMAIL_READ_ONLY: 'true',
      ...Object.fromEntries(hosts),
    };
    return connect(
      { ...trust, ...account },
      { command: process.execPath, args: [resolve(fromNpm(...PEER), 'dist/main.js'), 'stdio'] },
    );
  },
  mailboxes: () => ['list_mailboxes', { account: 'default' }],
  newest: (mailbox) => ['list_emails', { account: 'default', mailbox, pageSize: 20 }],
  read: (mailbox, id) => ['get_email', { account: 'default', mailbox, emailId: `${id}`, format: 'text' }],
  from: (mailbox, from) => ['list_emails', { account: 'default', mailbox, from, pageSize: 20 }],
};

/** The cost of one action, whose text must hold `proof`. */
async function measure(action, proof) {
  const [started, { bytes, roundTrips }] = [performance.now(), link];
  const text = await action();
  const cost = {
    ms: performance.now() - started,
    trips: link.roundTrips - roundTrips,
    kB: (link.bytes - bytes) / 1_000,
    tokens: tokens(text),
  };
  if (!text.includes(proof)) throw new Error(`An answer lacks "${proof}": ${text.slice(0, 200)}`);
  return cost;
}

function summary(costs) {
  const of = (name) => median(costs.map((cost) => cost[name])).toLocaleString('en');
  return `${of('ms')} ms, ${of('trips')} RT, ${of('kB')} kB, ${of('tokens')} tokens`;
}

async function compare(server) {
  const rows = new Map();
  const add = (row, cost) => rows.set(row, [...(rows.get(row) ?? []), cost]);
  let client;
  const call = async ([name, args]) =>
    (await client.sdk.callTool({ name, arguments: args })).content.map(({ text }) => text).join('');
  const start = async () => {
    client = await server.start();
    return JSON.stringify((await client.sdk.listTools()).tools);
  };
  for (let run = 0; run < RUNS; run++) {
    await client?.close();
    add('Start to tool list', await measure(start, 'list_mailboxes'));
    add('First call, with login', await measure(() => call(server.newest('INBOX')), '@'));
  }
  for (const [row, request, proof, openBefore = 'Project 1'] of [
    ['44 mailboxes with counts', server.mailboxes(), 'Project 40'],
    ['20 newest of 3,900', server.newest('INBOX'), '@'],
    ['20 newest of 100,000', server.newest('Archive'), 'Report 100000'],
    ['Read one, mailbox already open', server.read('INBOX', 3_880), '@', 'INBOX'],
    ['Read one with 20 MB attached', server.read('Files', 1), 'scans are attached'],
    ['Search a sender in 100,000', server.from('Archive', 's123@example.org'), 'Report 99623'],
    ['Search 44 mailboxes', server.everywhere?.('Project 33 update 2'), 'Project 33 update 2'],
  ]) {
    for (let run = 0; request && run < RUNS; run++) {
      await call(server.newest(openBefore));
      add(row, await measure(() => call(request), proof));
    }
  }
  for (let uid = 1; uid <= usual().newsletters; uid++)
    add('Read an HTML newsletter', await measure(() => call(server.read('Newsletters', uid)), '@'));
  const cells = new Map([...rows].map(([row, costs]) => [row, summary(costs)])).set(
    'Peak memory',
    `${memory(client, 'VmHWM')} MB`,
  );
  await client.close();
  return cells;
}

async function besidePeer() {
  fromNpm(...PEER);
  const [left, right] = [await compare(ours), await compare(peer)];
  printTable(
    ['', 'email-mcp', PEER.join(' ')],
    [...left].map(([row, cell]) => [row, cell, right.get(row) ?? 'not offered']),
  );
  const small = ['INBOX', 'Newsletters', 'Files', ...Array.from({ length: 40 }, (_, n) => `Project ${n + 1}`)];
  const login = { port: link.port, ca: dovecot.certificate.cert, user: usual().user, password: dovecot.password };
  const floor = async (mailboxes) => {
    const times = [];
    for (let run = 0; run < RUNS; run++) times.push(await bareSearchMs(login, mailboxes, 'Project 33 update 2'));
    return `${median(times).toLocaleString('en')} ms`;
  };
  printTable(
    ['A bare client searches', 'Time'],
    [
      ['All 44 mailboxes', await floor([...small, 'Archive'])],
      ['The 43 without the one of 100,000', await floor(small)],
    ],
  );
}

async function roundTrips() {
  const [few, many] = [44, 1_000].map((count) => handedOver(writeThreadedAccount(dovecot, count)));
  const cases = [
    ['List another mailbox', few, 'list_messages', {}, 'Answer 48'],
    ['Read in another mailbox', few, 'get_message', { id: 2 }, 'Answer 2.'],
    ['Search 44 mailboxes', few, 'search_messages', { subject: 'Project 33 update 2.' }, 'Project 33 update 2.'],
    ['Find a Message-ID in 44', few, 'get_message', { id: '<roof3@example.org>' }, 'Answer 3.'],
    ['Thread of 50 in 44', few, 'get_thread', { id: 10 }, 'Answer 49'],
    ['Contacts in 44', few, 'search_contacts', { prefix: 'ann' }, 'ann@example.org'],
    ['Search 1,000 mailboxes', many, 'search_messages', { subject: 'Project 777 update 2.' }, 'Project 777 update 2.'],
  ];
  const slow = await startLink(dovecot.tlsPort, { roundTripMs: SLOW_LINK_MS, megabits: 50 });
  const rows = new Map();
  for (const pipelining of ['on', 'off']) {
    const time = async (row, client, name, args, proof) => {
      const { ms } = await measure(async () => (await client.raw(name, args)).text, proof);
      rows.set(row, [...(rows.get(row) ?? []), (ms / SLOW_LINK_MS).toFixed(1)]);
    };
    for (const user of [few, many]) {
      // Dovecot indexes a mailbox when it is first searched.
      await (await startOurs(user, dovecot.tlsPort)).call('search_messages', { subject: 'nothing' });
      const variables = { EMAIL_MCP_PIPELINING: pipelining, EMAIL_MCP_TIMEOUT_SECONDS: '300' };
      const client = await startOurs(user, slow.port, variables);
      if (user === few) await time('First call, with TLS and login', client, 'list_messages', {}, 'Answer 48');
      const search = ['search_messages', { mailbox: 'INBOX', subject: 'Roof' }, 'Answer 48'];
      if (user === few) await time('First search, which probes the server', client, ...search);
      else await client.call(...search.slice(0, 2));
      for (const [row, , name, args, proof] of cases.filter(([, account]) => account === user)) {
        if (user === many && pipelining === 'off') continue;
        await client.call('list_messages', { mailbox: 'Project 5' });
        await time(row, client, name, args, proof);
      }
      await client.close();
    }
  }
  printTable(
    ['Call', 'Pipelined', 'One command at a time'],
    [...rows].map(([row, [on, off = 'not run']]) => [row, on, off]),
  );
}

async function questions() {
  const user = handedOver(writeBusyAccount(dovecot));
  const cases = [
    ['`is:unanswered newer_than:30d`', { query: 'is:unanswered newer_than:30d' }, 'Report 90000'],
    ['`group_by: sender` over 30 days', { group_by: 'sender', since: '30d' }, '"total":501'],
  ];
  const rows = [];
  for (const [row, args, proof] of cases) {
    const [client, costs] = [await startOurs(user), []];
    const ask = async () => (await client.raw('search_messages', args)).text;
    // Dovecot indexes a header when it is first asked for it.
    await ask();
    for (let run = 0; run < RUNS; run++) costs.push(await measure(ask, proof));
    rows.push([row, summary(costs), `${memory(client, 'VmHWM')} MB`]);
    await client.close();
  }
  printTable(['Question', 'Cost', 'Peak memory'], rows);
}

async function stalls() {
  const client = await startOurs(handedOver(writeHeavyAccount(dovecot)), dovecot.tlsPort);
  printTable(['Mail', 'Tool', 'Longest stall', 'Whole call'], await stallRows(client));
}

async function attachments() {
  const { attachmentRows } = await import('./attachments.mjs');
  printTable(['Attachment', 'Size', 'Time'], await attachmentRows(dovecot, (user) => startOurs(user, dovecot.tlsPort)));
}

async function growth() {
  const scaled = [1, 10].map((scale) =>
    handedOver({
      wide: writeThreadedAccount(dovecot, 100 * scale),
      talkative: writeTalkativeAccount(dovecot, 50 * scale),
    }),
  );
  const cases = [
    ['List 100 mailboxes', 'wide', 'list_mailboxes', {}, 'Project 100'],
    ['Search 100 mailboxes', 'wide', 'search_messages', { subject: 'Project 77 update 2.' }, 'Project 77 update 2.'],
    ['Read a thread of 50', 'talkative', 'get_thread', { id: 25 }, 'Reply 50.'],
  ];
  const rows = [];
  for (const [row, account, name, args, proof] of cases) {
    const cells = [row];
    for (const users of scaled) {
      const client = await startOurs(users[account], link.port, { EMAIL_MCP_TIMEOUT_SECONDS: '58' });
      await client.call('list_mailboxes');
      const cost = await measure(async () => JSON.stringify(await client.pages(name, args)), proof);
      cells.push(`${summary([cost])}, ${memory(client, 'VmHWM')} MB`);
      await client.close();
    }
    rows.push(cells);
  }
  printTable(['All pages of', 'As named', 'At ten times the size'], rows);
}

/** With no delay, and a new session for each burst, so that opening and closing are soaked too. */
async function soak() {
  const client = await startOurs(usual().user, dovecot.tlsPort, { EMAIL_MCP_IDLE_SECONDS: '0' });
  const burst = (n) => [
    ours.newest('INBOX'),
    ours.read('INBOX', n),
    ours.read('Newsletters', 1 + (n % 100)),
    ours.from('Project 1', 'ann'),
    ours.read('INBOX', 99_999),
  ];
  const rows = [];
  for (let n = 1; n <= 500; n++) {
    const results = await Promise.all([...burst(n), ...burst(n + 500)].map(([name, args]) => client.raw(name, args)));
    if (results.some(({ isError }, at) => Boolean(isError) !== (at % 5 === 4)))
      throw new Error('A call of the soak went wrong.');
    if (n % 100) continue;
    await new Promise((done) => setTimeout(done, 500));
    rows.push([
      (n * 10).toLocaleString('en'),
      `${memory(client, 'VmRSS')} MB`,
      readdirSync(`/proc/${client.pid}/fd`).length,
    ]);
  }
  printTable(['After calls', 'Memory', 'Open files and sockets'], rows);
}

try {
  console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
  const tables = { peer: besidePeer, trips: roundTrips, questions, growth, stalls, attachments, soak };
  const asked = process.argv.slice(2);
  for (const [name, print] of Object.entries(tables)) if (!asked.length || asked.includes(name)) await print();
} finally {
  await cleanUp();
}
