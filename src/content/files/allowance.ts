import { UserError } from '../../support/errors.ts';
import { ARCHIVE_ENTRIES, UNPACKED_BYTES } from '../../support/limits.ts';
import { megabytes } from '../../support/text.ts';

/** What one attachment, with every container inside it, may still unpack to. */
export class Allowance {
  bytesLeft = UNPACKED_BYTES;

  take(bytes: number): void {
    if (bytes > this.bytesLeft) throw unpacksTooLarge();
    this.bytesLeft -= bytes;
  }
}

export function unpacksTooLarge(): UserError {
  return new UserError(`This file unpacks to over ${megabytes(UNPACKED_BYTES)}, the limit. It may be a zip bomb.`);
}

export function assertFewEnough(entries: number): void {
  if (entries > ARCHIVE_ENTRIES) throw new UserError(`This archive holds over ${ARCHIVE_ENTRIES} files, the limit.`);
}
