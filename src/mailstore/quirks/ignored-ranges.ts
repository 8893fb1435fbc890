// Some servers send a part whole, whatever range of it was asked for. So each piece's origin and length are checked, and
// a server that is seen to do it is no longer asked for the starts of parts that may be large.
import type { Piece, SectionRequest } from '../../imap/commands/fetch.ts';
import type { Server } from '../../imap/server.ts';

const offenders = new WeakSet<Server>();

export function ignoresRanges(server: Server): boolean {
  return offenders.has(server);
}

/** No more of a section's start than was asked for. */
export function startIn(server: Server, { bytes }: Piece, { length = bytes.length }: SectionRequest): Buffer {
  if (bytes.length > length) offenders.add(server);
  return bytes.subarray(0, length);
}

/** Whether a piece goes on where the earlier ones end, in a part of about `size` bytes. */
export function followsOn(
  earlier: Buffer[],
  { bytes, origin = 0 }: Piece,
  asked: SectionRequest,
  size: number,
): boolean {
  const [first] = earlier;
  if (!first || !bytes.length) return origin === 0 || !bytes.length;
  // A server may also repeat the origin that it was given, and still send everything.
  const isAllAgain = bytes.length > size * 0.9 && bytes.subarray(0, first.length).equals(first);
  return origin === asked.start && bytes.length <= (asked.length ?? 0) && !isAllAgain;
}
