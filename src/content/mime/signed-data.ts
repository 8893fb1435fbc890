const SIGNED_DATA = Buffer.from('2a864886f70d010702', 'hex');
const OCTET_STRING = 0x04;
const CONSTRUCTED = 0x20;

/**
 * The content inside a PKCS #7 signed-data structure, or undefined if it is something else. The signature is not
 * checked. In BER the content is the first run of octet strings, possibly in pieces.
 */
export function signedContent(ber: Buffer): Buffer | undefined {
  if (!ber.subarray(0, 32).includes(SIGNED_DATA)) return undefined;
  const pieces: Buffer[] = [];
  for (let at = 0; at + 2 <= ber.length; ) {
    const [tag, first] = [ber.readUInt8(at), ber.readUInt8(at + 1)];
    const lengthBytes = first > 0x80 ? first - 0x80 : 0;
    const start = at + 2 + lengthBytes;
    if (lengthBytes > 4 || start > ber.length) break;
    const length = lengthBytes ? ber.readUIntBE(at + 2, lengthBytes) : first & 0x7f;
    if (tag === OCTET_STRING) pieces.push(ber.subarray(start, start + length));
    // The content comes before the certificates, within the first few bytes.
    else if (pieces.length || at > 200) break;
    at = tag & CONSTRUCTED ? start : start + length;
  }
  return pieces.length ? Buffer.concat(pieces) : undefined;
}
