// Builds the arguments of commands and reads the values of responses.
import type { ImapAttribute, ImapCompileNode, ImapResponse } from 'imapflow/lib/handler/types.js';
import { garbled } from './failures.ts';

export type Argument = ImapCompileNode;
export type Value = ImapAttribute | undefined;

/** One line from the server, with its literals. One that could not be parsed has no attributes. */
export interface Response extends ImapResponse {
  /** Its keyword in capitals, such as `OK` or `FETCH`. */
  type: string;
  line: Buffer;
  bytes: number;
}

/** No mailbox is this large, so a set that is must be garbage. */
const MAX_SET_SIZE = 20_000_000;

export function atom(value: string): Argument {
  return { type: 'ATOM', value };
}

/** Always a quoted string or a literal, so that text can never be read as syntax. */
export function string(value: string): Argument {
  return /^[ -~]*$/.test(value) ? { type: 'STRING', value } : { type: 'LITERAL', value: Buffer.from(value) };
}

export function range(first: number, last: number | '*'): Argument {
  return { type: 'SEQUENCE', value: `${first}:${last}` };
}

export function numberSet(numbers: readonly number[]): Argument {
  const runs: [number, number][] = [];
  for (const number of numbers.toSorted((a, b) => a - b)) {
    const run = runs.at(-1);
    if (run && number <= run[1] + 1) run[1] = number;
    else runs.push([number, number]);
  }
  return { type: 'SEQUENCE', value: runs.map(([first, last]) => (first === last ? first : `${first}:${last}`)).join() };
}

/** The numbers of a set such as `4,7:9`, in the order written. */
export function expandSet(set: string): number[] {
  const numbers: number[] = [];
  for (const run of set ? set.split(',') : []) {
    const [first = Number.NaN, last = first] = run.split(':').map(Number);
    if (!(first > 0 && last > 0 && numbers.length + Math.abs(last - first) < MAX_SET_SIZE)) {
      throw garbled('a list of messages that cannot be read');
    }
    for (let number = Math.min(first, last); number <= Math.max(first, last); number++) numbers.push(number);
  }
  return numbers;
}

export function listOf(value: Value): ImapAttribute[] {
  return Array.isArray(value) ? value : [];
}

export function bytesOf(value: Value): Buffer | undefined {
  const inner = value?.value;
  if (inner === null || inner === undefined) return undefined;
  return Buffer.isBuffer(inner) ? inner : Buffer.from(String(inner));
}

export function textOf(value: Value): string {
  return String(value?.value ?? '');
}

export function numberOf(value: Value): number | undefined {
  return /^\d{1,15}$/.test(textOf(value)) ? Number(textOf(value)) : undefined;
}

/** Some servers write a large size as `9.3736e+06`. */
export function sizeIn(value: Value): number | undefined {
  return /^\d{1,15}(\.\d+)?(e\+?\d\d?)?$/i.test(textOf(value)) ? Math.round(Number(textOf(value))) : undefined;
}

/** A list of alternating names and values. */
export function pairsOf(values: ImapAttribute[]): [name: ImapAttribute, value: Value][] {
  return values.flatMap((name, at): [ImapAttribute, Value][] => (at % 2 ? [] : [[name, values[at + 1]]]));
}

/** The value that follows a name in a list. */
export function valueAfter(values: ImapAttribute[], name: string): Value {
  const at = values.findIndex((value) => textOf(value).toUpperCase() === name);
  return at < 0 ? undefined : values[at + 1];
}

/** The bracketed code of a status response, such as `[UIDVALIDITY 7]`. */
export function codeIn({ attributes }: Response): { name: string; values: ImapAttribute[] } {
  const [name, ...values] = attributes?.[0]?.section ?? [];
  return { name: textOf(name).toUpperCase(), values };
}

/** What a status response says to people. */
export function wordsOf({ line }: Response): string {
  return line.toString('utf8', 0, 2_000).replace(/^\S+ \S+ *(\[[^\]]*\] *(?=\S))?/, '') || 'no reason given';
}

export function responsesOf({ responses }: { responses: Response[] }, type: string): Response[] {
  return responses.filter((response) => response.type === type);
}
