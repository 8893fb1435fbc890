const PKCS7 = Buffer.from('06092a864886f70d0107', 'hex');
const DATA = Buffer.from([...PKCS7, 1]);
const SIGNED_DATA = Buffer.from([...PKCS7, 2]);
const [SEQUENCE, OCTET_STRING, CONTENT, CONSTRUCTED] = [0x30, 0x04, 0xa0, 0x20];
const ARMOUR = /^\s*(-----BEGIN [\w ]+-----\s*)?(?=M[A-Za-z\d+/]{23})/;

/** Some signing programs write the structure in base64, with or without PEM's lines around it. */
function unarmoured(bytes: Buffer, length = bytes.length): Buffer {
  const [lead] = ARMOUR.exec(bytes.toString('latin1', 0, 100)) ?? [];
  if (lead === undefined) return bytes;
  return Buffer.from(bytes.toString('latin1', lead.length, length).split('-----')[0] ?? '', 'base64');
}

export function isPkcs7(bytes: Buffer): boolean {
  const start = unarmoured(bytes, 200).subarray(0, 20);
  return start[0] === SEQUENCE && start.includes(PKCS7);
}

/**
 * The content inside a PKCS #7 signed-data structure, or undefined if it is something else. The signature is not
 * checked. In BER the content is the run of octet strings that follows its type, possibly in pieces.
 */
export function signedContent(bytes: Buffer): Buffer | undefined {
  const ber = unarmoured(bytes);
  const contentAt = ber.subarray(0, 2_000).indexOf(DATA) + DATA.length;
  if (!ber.subarray(0, 32).includes(SIGNED_DATA) || contentAt < DATA.length || ber[contentAt] !== CONTENT)
    return undefined;
  const pieces: Buffer[] = [];
  for (let at = contentAt; at + 2 <= ber.length; ) {
    const [tag, first] = [ber.readUInt8(at), ber.readUInt8(at + 1)];
    const lengthBytes = first > 0x80 ? first - 0x80 : 0;
    const start = at + 2 + lengthBytes;
    if (lengthBytes > 4 || start > ber.length || (at > contentAt && (tag & ~CONSTRUCTED) !== OCTET_STRING)) break;
    const length = lengthBytes ? ber.readUIntBE(at + 2, lengthBytes) : first & 0x7f;
    if (tag === OCTET_STRING) pieces.push(ber.subarray(start, start + length));
    at = tag & CONSTRUCTED ? start : start + length;
  }
  return pieces.length ? Buffer.concat(pieces) : undefined;
}
