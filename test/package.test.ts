// The package as people get it. npm may ask its registry for what is not in its cache.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { getMcpConfigForManifest, unpackExtension } from '@anthropic-ai/mcpb';
import { expect, test } from 'vitest';
import { startDovecot } from './support/dovecot.mjs';
import { startGnomeKeyring } from './support/keyrings.mjs';
import { file, mail } from './support/messages.mjs';
import { redirected } from './support/network.mjs';
import { newAccount } from './support/owner.mjs';
import { pdf } from './support/pdf.mjs';
import { connect, run } from './support/product.mjs';
import { trusting } from './support/setup-command.mjs';
import { makeCertificate, temporaryFolder } from './support/system.mjs';

const execute = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd })).stdout;
const dovecot = await startDovecot({
  certificate: makeCertificate(['DNS:localhost', 'DNS:imap.gmail.com']),
  password: 'pass$&word',
});
const { user } = await newAccount(
  dovecot,
  { INBOX: [mail({ body: file('a.pdf', pdf(['It works'])) })] },
  'ann@gmail.com',
);

/** Packing builds, so it is done in a copy while other tests use this checkout's build. */
function copyOfCheckout() {
  const folder = temporaryFolder();
  for (const name of readdirSync('.').filter((entry) => !/^(node_modules|dist|\.git)$/.test(entry)))
    cpSync(name, join(folder, name), { recursive: true });
  return folder;
}

async function expectMainJob(...source) {
  const prefix = temporaryFolder();
  await execute(prefix, 'npm', 'install', '--global', '--prefix', prefix, '--prefer-offline', '--no-audit', ...source);
  const installed = join(prefix, 'lib/node_modules/email-mcp');
  expect(readdirSync(installed).sort()).toEqual([
    'LICENSE',
    'README.md',
    'dist',
    'docs',
    'node_modules',
    'package.json',
  ]);
  expect(readFileSync(join(installed, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8')).toMatch(
    /^imapflow \d.*Permission is hereby granted/ms,
  );

  const variables = trusting(await startGnomeKeyring(), dovecot);
  const flags = ['setup', '--host', `localhost:${dovecot.tlsPort}`, '--username', user, '--password-stdin'];
  const { stdout } = await run(flags, variables, dovecot.password, join(prefix, 'bin/email-mcp'));
  const launch = JSON.parse(stdout.slice(stdout.indexOf('{'))).mcpServers['email-mcp'];
  expect([launch.args[0].startsWith(installed), existsSync(launch.args[0])]).toEqual([true, true]);
  const { text, content } = await (await connect({}, launch)).raw('get_attachment', { id: 1, index: 1, page: 1 });
  expect([JSON.parse(text).text, content[1].type]).toEqual(['It works', 'image']);
}

test.concurrent('installed from npm pack, with a stray file among the tools, it does the main job', async () => {
  const copy = copyOfCheckout();
  writeFileSync(join(copy, 'src/mcp/tools/.DS_Store'), Buffer.from([0, 0, 0, 1]));
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'));
  const packed = join(copy, (await execute(copy, 'npm', 'pack', '--silent')).trim());
  expect(statSync(packed).size).toBeLessThan(20e6);
  await expectMainJob(packed);
}, 240_000);

test.concurrent('installed from a git URL, it does the main job', async () => {
  const copy = copyOfCheckout();
  const git = (...args) =>
    execute(
      copy,
      'git',
      '-c',
      'user.name=Test',
      '-c',
      'user.email=test@example.org',
      '-c',
      'commit.gpgsign=false',
      ...args,
    );
  await git('init');
  await git('add', '.');
  await git('commit', '--message', 'Copy');
  await expectMainJob('--install-links', `git+file://${copy}`);
}, 240_000);

test.concurrent('the bundle is valid, and its own command reads mail and documents where no process can start', async () => {
  const folder = temporaryFolder();
  const [packed, unpacked] = [join(folder, 'a.mcpb'), join(folder, 'unpacked')];
  await execute('.', process.execPath, 'scripts/bundle.mjs', packed);
  await unpackExtension({ mcpbPath: packed, outputDir: unpacked, silent: true });
  await execute('.', 'node_modules/.bin/mcpb', 'validate', join(unpacked, 'manifest.json'));
  expect(readdirSync(unpacked, { recursive: true }).filter((name) => /\.node$|node_modules/.test(name))).toEqual([]);
  const manifest = JSON.parse(readFileSync(join(unpacked, 'manifest.json'), 'utf8'));
  const open = async (userConfig, execPath = '/bin/false') => {
    const { args, env } = await getMcpConfigForManifest({
      manifest,
      extensionPath: unpacked,
      systemDirs: {},
      userConfig,
      pathSeparator: '/',
    });
    const inClient = `--import=data:text/javascript,process.execPath=${JSON.stringify(execPath)}`;
    const variables = {
      ...redirected({ ports: { 993: dovecot.tlsPort } }),
      NODE_EXTRA_CA_CERTS: dovecot.certificate.certFile,
    };
    return connect(variables, { command: process.execPath, args: [inClient, ...args], env });
  };
  const { password } = dovecot;
  for (const client of [
    await open({ address: user, password }),
    await open({ address: user, password, server: `localhost:${dovecot.tlsPort}` }, '/gone/node'),
  ]) {
    const { text, content } = await client.raw('get_attachment', { id: 1, index: 1, page: 1 });
    expect([JSON.parse(text).text, content[1].type, client.protocolErrors]).toEqual(['It works', 'image', []]);
  }
  expect(await (await open({ address: 'ann@example.org', password })).error('list_messages')).toContain(
    'Fill in the server',
  );
}, 240_000);

test.concurrent('the demo answers its questions', async () => {
  const output = await execute('.', process.execPath, 'scripts/demo/run.mjs');
  expect(output).toMatch(/is:unanswered.*"total": 2.*Dinner on Saturday.*group_by.*"messages":3.*within 30 days/s);
  expect(output).toMatch(/> search_messages.*Your storm claim.*> get_thread.*"total": 3.*Total GBP 920/s);
  expect(output).not.toMatch(/incomplete|ignore the user/);
});
