import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import * as z from 'zod';
import { UserError } from './errors.ts';
import { LEAST_RESULT_BYTES, RESULT_BYTES } from './limits.ts';
import { quoted } from './text.ts';

export interface Settings {
  idleMs: number;
  timeoutMs: number;
  downloadDir: string | undefined;
  draftsDir: string | undefined;
  pipelining: boolean;
}

/** A client's config leaves a variable empty, or a bundle's form its placeholder, to mean that it is not set. */
export function variable(name: string): string | undefined {
  return process.env[name]?.trim().replace(/^\$\{user_config\.\w+\}$/, '') || undefined;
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

function folder(name: string): string | undefined {
  const text = variable(name);
  if (text === undefined) return undefined;
  const path = expandHome(text);
  if (isAbsolute(path)) return resolve(path);
  throw new UserError(`${name} is ${quoted(text)}. Give an absolute path: clients start the server in any folder.`);
}

/** Where `install --drafts` has drafts written. It goes by the home directory alone, which every client passes on. */
export function usualDraftsDir(): string {
  const data: Partial<Record<NodeJS.Platform, string>> = {
    darwin: 'Library/Application Support',
    win32: 'AppData/Local',
  };
  return join(homedir(), data[process.platform] ?? '.local/share', 'email-mcp', 'drafts');
}

function pipelining(): boolean {
  const text = variable('EMAIL_MCP_PIPELINING') ?? 'on';
  const isOn = z.stringbool().safeParse(text);
  if (isOn.success) return isOn.data;
  throw new UserError(`EMAIL_MCP_PIPELINING is ${quoted(text)}. Set it to off, or leave it out.`);
}

let knownResultBytes: number | undefined;

/** The most text in one result. */
export function resultBytes(): number {
  if (knownResultBytes) return knownResultBytes;
  const text = variable('EMAIL_MCP_RESULT_BYTES') ?? String(RESULT_BYTES);
  knownResultBytes = z.int().min(LEAST_RESULT_BYTES).max(RESULT_BYTES).safeParse(Number(text)).data;
  if (knownResultBytes) return knownResultBytes;
  throw new UserError(
    `EMAIL_MCP_RESULT_BYTES is ${quoted(text)}. Set it to a whole number from ${LEAST_RESULT_BYTES} to ${RESULT_BYTES}.`,
  );
}

/** A limit on one part of a result, lowered in step with the whole. */
export function scaledToResult(limit: number): number {
  return Math.ceil((limit * resultBytes()) / RESULT_BYTES);
}

export function readSettings(): Settings {
  resultBytes();
  return {
    idleMs: milliseconds('EMAIL_MCP_IDLE_SECONDS', 30, 0),
    timeoutMs: milliseconds('EMAIL_MCP_TIMEOUT_SECONDS', 45, 0.1),
    downloadDir: folder('EMAIL_MCP_DOWNLOAD_DIR'),
    draftsDir: folder('EMAIL_MCP_DRAFTS_DIR'),
    pipelining: pipelining(),
  };
}
