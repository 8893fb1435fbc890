import { createHash } from 'node:crypto';

export function hashOf(...values: unknown[]): number {
  return createHash('sha256').update(JSON.stringify(values)).digest().readUInt32BE();
}

/** Six digits, which cost a model fewer tokens than letters would. */
export function checkOf(...values: unknown[]): string {
  return String(100_000 + (hashOf(...values) % 900_000));
}
