// Runs the built command as a user or a client would, in a home of its own and with no way to the user's keyring.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { onCleanUp, temporaryFolder } from './system.mjs';

export const BIN = fileURLToPath(new URL('../../dist/email-mcp.js', import.meta.url));
const RESULT_BYTES = 24_000;

export function environment(variables = {}) {
  const home = variables.HOME ?? temporaryFolder();
  const all = {
    PATH: process.env.PATH,
    HOME: home,
    TZ: 'Europe/Berlin',
    DBUS_SESSION_BUS_ADDRESS: `unix:path=${home}/no-bus`,
    ...variables,
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
}

/** The environment account for a user of a server, reached in clear text so that a relay can read the exchange. */
export function accountVariables({ server, user }, port = server.port) {
  return {
    EMAIL_MCP_HOST: '127.0.0.1',
    EMAIL_MCP_PORT: String(port),
    EMAIL_MCP_SECURITY: 'none',
    EMAIL_MCP_USERNAME: user,
    EMAIL_MCP_PASSWORD: server.password,
  };
}

export function start(args, variables, bin = BIN) {
  const child = spawn(process.execPath, [bin, ...args], { env: environment(variables) });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  child.stdin.on('error', () => {});
  onCleanUp(() => child.kill('SIGKILL'));
  return { child, output, ended: once(child, 'close').then(([status]) => ({ status, ...output })) };
}

export function run(args, variables, input = '', bin = BIN) {
  const { child, ended } = start(args, variables, bin);
  child.stdin.end(input);
  return ended;
}

/** The SDK's client on `email-mcp mcp`. Every result is held to the rules that all results share. */
export async function connect(variables, launch = { command: process.execPath, args: [BIN, 'mcp'] }) {
  const transport = new StdioClientTransport({
    ...launch,
    env: environment({ ...variables, ...launch.env }),
    stderr: 'pipe',
  });
  const sdk = new Client({ name: 'test', version: '1' });
  const client = { sdk, stderr: '', protocolErrors: [], close: () => sdk.close() };
  transport.stderr.on('data', (chunk) => {
    client.stderr += chunk;
  });
  sdk.onerror = (error) => client.protocolErrors.push(error);
  await sdk.connect(transport);
  client.pid = transport.pid;
  onCleanUp(client.close);

  client.raw = async (name, args = {}, options = {}) => {
    const result = await sdk.callTool({ name, arguments: args }, undefined, options);
    const [{ text }] = result.content;
    if (Buffer.byteLength(text) > RESULT_BYTES) throw new Error(`${name} gave ${Buffer.byteLength(text)} bytes.`);
    if (result.isError && text.includes('failed unexpectedly')) throw new Error(text);
    return { ...result, text };
  };
  client.call = async (name, args, options) => {
    const { isError, text } = await client.raw(name, args, options);
    if (isError) throw new Error(`${name} failed: ${text}`);
    return JSON.parse(text);
  };
  /** The text of an error result. */
  client.error = async (name, args) => {
    const { isError, text } = await client.raw(name, args);
    if (!isError) throw new Error(`${name} did not fail: ${text.slice(0, 300)}`);
    return text;
  };
  /** Every page, following `next_cursor` or `next_offset`. `between` runs before each later one. */
  client.pages = async (name, args = {}, between = () => {}) => {
    const pages = [await client.call(name, args)];
    for (let last = pages[0]; last.next_cursor ?? last.next_offset; last = pages.at(-1)) {
      await between(pages.length);
      pages.push(
        await client.call(name, {
          ...args,
          ...(last.next_cursor ? { cursor: last.next_cursor } : { offset: last.next_offset }),
        }),
      );
    }
    return pages;
  };
  return client;
}

export const subjects = (...pages) => pages.flatMap(({ messages }) => messages.map(({ subject }) => subject));
