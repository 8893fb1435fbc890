// What crosses between the server and the process that reads one file.
import type { DocumentFile, Picture } from '../reader.ts';

export interface ListedFile {
  name: string;
  size: number;
  declaredType?: string | undefined;
}

/** A reading as plain data, without its text. */
export interface Outline {
  type: string;
  hasText: boolean;
  hidden: number;
  pages: number | undefined;
  /** Where each page starts in the text. */
  pageStarts: number[];
  picture: Picture | undefined;
  files: ListedFile[];
  notes: string[];
}

export type Described = Omit<DocumentFile, 'bytes'>;
export type Task = { read: { page: number | undefined } } | { unpack: string } | { allText: true };

/** Bytes and text cross in pieces of this size, ahead of the rest, since one large message would stall the server. */
export const PIECE_SIZE = 1_000_000;

export type WorkerRequest = { piece: Uint8Array } | { file: Described; task: Task };
export type WorkerReply =
  | { isStarted: true }
  | { text: string }
  | { piece: Uint8Array }
  | { outline: Outline }
  | { unpacked: Described; path: string }
  | { refusal: string };

export function piecesOf(bytes: Buffer): { piece: Uint8Array }[] {
  return Array.from({ length: Math.ceil(bytes.length / PIECE_SIZE) }, (_, n) => ({
    piece: bytes.subarray(n * PIECE_SIZE, (n + 1) * PIECE_SIZE),
  }));
}

/** Between threads, a piece would take along the whole buffer that it is a view of. */
export function ownCopy<Message extends object>(
  message: Message | { piece: Uint8Array },
): Message | { piece: Uint8Array } {
  return 'piece' in message ? { piece: new Uint8Array(message.piece) } : message;
}
