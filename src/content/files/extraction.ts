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

export type WorkerReply = { extraction: Extraction } | { refusal: string };
