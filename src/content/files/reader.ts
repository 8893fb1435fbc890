// What a reader of one format is given, and what it gives back.
import { UserError } from '../../support/errors.ts';
import type { CharsetHints } from '../text/unlabelled.ts';
import type { Allowance } from './allowance.ts';

export interface DocumentFile {
  bytes: Buffer;
  /** What the sender called it. Only a hint. */
  declaredType: string;
  charset?: string | undefined;
  filename: string | undefined;
  /** From the message that it came with. */
  hints: CharsetHints;
}

export interface InnerFile {
  /** Only ever a label: nothing is written under it. */
  name: string;
  size: number;
  declaredType?: string;
  charset?: string | undefined;
  unpack(): Buffer;
}

export interface Wish {
  /** This page alone, with its picture. */
  page?: number | undefined;
  /** Text and pictures may be left out. */
  onlyFiles?: boolean;
  /** Pictures may be left out. */
  onlyText?: boolean | undefined;
}

export interface Source extends DocumentFile, Wish {
  /** The type that its bytes show, as far as their start tells. */
  type: string;
  /** Its first kilobyte, a character a byte. */
  start: string;
  /** What a zip archive or a compound file holds, by name. Many formats are one of those two inside. */
  parts: Map<string, InnerFile>;
  allowance: Allowance;
  /** For a file whose content is part of this one's. */
  readInner(file: InnerFile, wish?: Wish): Promise<Reading>;
}

export interface Picture {
  bytes: Buffer;
  type: string;
}

export interface Reading {
  /** Given where the reader knows better than `Source.type`. */
  type?: string;
  /** A list has a text for each page. */
  text?: string | string[] | undefined;
  /** Characters left out because a person cannot see them. */
  hidden?: number;
  pages?: number;
  picture?: Picture | undefined;
  files?: InnerFile[];
  /** What was not read, and why. */
  notes?: (string | false | undefined)[];
}

export interface Reader {
  /** As it stands after "This", such as `Word document`. */
  name: string;
  recognises(source: Source): boolean;
  read(source: Source): Promise<Reading> | Reading;
}

export function innerFile(name: string, bytes: Uint8Array, declaredType?: string): InnerFile {
  return { name, size: bytes.length, declaredType, unpack: () => asBuffer(bytes) };
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function locked(what: string): Reading {
  return { notes: [`This ${what} is protected by a password, and cannot be read.`] };
}

export function assertPage(page: number | undefined, pages: number): void {
  if (page && page > pages) throw new UserError(`There is no page ${page}. Use a page from 1 to ${pages}.`);
}

export const UNSHOWN_PICTURES = 'Some pictures or objects are only linked, or are in a format that cannot be shown.';
