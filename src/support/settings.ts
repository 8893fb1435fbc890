import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import * as z from 'zod';
import { UserError } from './errors.ts';
import { quoted } from './text.ts';

export interface Settings {
  idleMs: number;
  timeoutMs: number;
  downloadDir: string | undefined;
  pipelining: boolean;
}

/** Client configs often leave a variable empty to mean that it is not set. */
export function variable(name: string): string | undefined {
  return process.env[name]?.trim() || undefined;
}

/** A client's config is not read by a shell, so `~` arrives unexpanded. */
export function expandHome(path: string): string {
  return /^~($|[/\\])/.test(path) ? join(homedir(), path.slice(1)) : path;
}

function milliseconds(name: string, fallbackSeconds: number, leastSeconds: number): number {
  const text = variable(name) ?? String(fallbackSeconds);
  const seconds = z.number().min(leastSeconds).max(86_400).safeParse(Number(text));
  if (seconds.success) return seconds.data * 1000;
  throw new UserError(`${name} is ${quoted(text)}. Set it to a number of seconds from ${leastSeconds} to 86400.`);
}

function downloadDir(): string | undefined {
  const text = variable('EMAIL_MCP_DOWNLOAD_DIR');
  if (text === undefined) return undefined;
  const path = expandHome(text);
  if (isAbsolute(path)) return path;
  throw new UserError(
    `EMAIL_MCP_DOWNLOAD_DIR is ${quoted(text)}. Give an absolute path: clients start the server in any folder.`,
  );
}

function pipelining(): boolean {
  const text = variable('EMAIL_MCP_PIPELINING') ?? 'on';
  const isOn = z.stringbool().safeParse(text);
  if (isOn.success) return isOn.data;
  throw new UserError(`EMAIL_MCP_PIPELINING is ${quoted(text)}. Set it to off, or leave it out.`);
}

export function readSettings(): Settings {
  return {
    idleMs: milliseconds('EMAIL_MCP_IDLE_SECONDS', 30, 0),
    timeoutMs: milliseconds('EMAIL_MCP_TIMEOUT_SECONDS', 45, 0.1),
    downloadDir: downloadDir(),
    pipelining: pipelining(),
  };
}
