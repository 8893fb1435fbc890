export interface DocumentFile {
  bytes: Uint8Array;
  /** What the sender called it. Only a hint. */
  declaredType: string;
  charset: string | undefined;
  filename: string | undefined;
}

export interface EnclosedFile {
  filename: string | undefined;
  type: string;
  size: number;
}

export interface Extraction {
  /** The type that the content shows. */
  type: string;
  text?: string;
  hidden?: number;
  isPicture?: boolean;
  /** What could not be read, and why. */
  note?: string;
  /** The attachments of an attached message. */
  enclosed?: EnclosedFile[];
}

/** Bytes and text cross between the processes in pieces of this size, since one large message would stall the server. */
export const PIECE_SIZE = 1_000_000;

/** The pieces come first. */
export type WorkerRequest = { piece: Uint8Array } | { file: Omit<DocumentFile, 'bytes'> };
export type WorkerReply = { piece: string } | { extraction: Extraction } | { refusal: string };
