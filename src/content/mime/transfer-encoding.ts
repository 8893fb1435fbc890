import { decode as decodeQuotedPrintable } from 'libqp';

/** The bytes that a part carries. Damaged input gives what can be read. */
export function decodeTransfer(bytes: Buffer, encoding: string): Buffer {
  if (encoding === 'base64') return decodeBase64(bytes);
  if (encoding === 'quoted-printable') return decodeQuotedPrintable(bytes);
  return /uue/.test(encoding) ? decodeUuencode(bytes) : bytes;
}

/** One spelling for each encoding that senders write in several ways. */
export function normalizeEncoding(text: string): string {
  if (/base-?64/i.test(text)) return 'base64';
  return /quoted.?printable/i.test(text) ? 'quoted-printable' : text.trim().toLowerCase();
}

export function isEncoded(encoding: string): boolean {
  return /^(base64|quoted-printable)$|uue/.test(encoding);
}

function decodeBase64(bytes: Buffer): Buffer {
  // List servers append a plain footer after a rule of dashes or underscores.
  const footer = ['\n--', '\n__'].map((rule) => bytes.indexOf(rule)).filter((at) => at >= 0);
  const text = bytes.toString('latin1', 0, Math.min(bytes.length, ...footer));
  const padding = text.indexOf('=');
  if (padding < 0 || padding > text.length - 16) return Buffer.from(text, 'base64');
  // Some senders pad every line, and Node stops at the first padding.
  return Buffer.concat(text.split(/=+/).map((run) => Buffer.from(run, 'base64')));
}

function decodeUuencode(bytes: Buffer): Buffer {
  const lines = bytes.toString('latin1').split(/\r?\n/);
  const decoded = Buffer.alloc(bytes.length + 64);
  let length = 0;
  for (const line of lines.slice(lines.findIndex((text) => /^begin \d+ /.test(text)) + 1)) {
    if (line.trimEnd() === 'end') break;
    const sextet = (at: number): number => ((line.charCodeAt(at) || 32) - 32) & 63;
    for (let n = 0; n < sextet(0) && length < decoded.length; n++) {
      const at = 1 + Math.floor((n * 4) / 3);
      const shift = 2 * (1 + (n % 3));
      decoded[length++] = (sextet(at) << shift) | (sextet(at + 1) >> (6 - shift));
    }
  }
  return decoded.subarray(0, length);
}
