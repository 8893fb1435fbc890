import { MIME_DEPTH, MIME_PARTS } from '../../support/limits.ts';
import { Headers } from './headers.ts';
import { splitParameters } from './parameters.ts';
import {
  isMessage,
  isMultipart,
  isSmimeWrapper,
  makePart,
  type Part,
  type PartFields,
  type Sections,
  subsection,
} from './part.ts';
import { signedContent } from './signed-data.ts';
import { decodeTransfer } from './transfer-encoding.ts';

export interface ParsedMessage {
  root: Part;
  /** Every part's body, its `.MIME` header, and each message's `HEADER`, numbered as IMAP numbers them. */
  sections: Sections;
}

interface Place {
  section: string;
  /** A message's root takes the next section number, unless it is a multipart. */
  isRoot: boolean;
  depth: number;
  defaultType: string;
}

export function partFields(header: Buffer, defaultType = 'text/plain'): PartFields {
  const headers = new Headers(header);
  const type = splitParameters(headers.raw('content-type'));
  const disposition = splitParameters(headers.raw('content-disposition'));
  return {
    type: type.value || defaultType,
    parameters: type.parameters,
    disposition: disposition.value,
    dispositionParameters: disposition.parameters,
    contentId: headers.raw('content-id'),
    description: headers.raw('content-description'),
    encoding: headers.raw('content-transfer-encoding'),
  };
}

/** Parses a raw message, or the start of one, as forgivingly as a mail app. */
export function parseMessage(raw: Buffer): ParsedMessage {
  const sections: Sections = new Map();
  let partsLeft = MIME_PARTS;
  let charsetHint: string | undefined;

  const parseRoot = (bytes: Buffer, section: string, depth: number): Part =>
    parse(bytes, { section, isRoot: true, depth, defaultType: 'text/plain' });

  function parse(bytes: Buffer, { section, isRoot, depth, defaultType }: Place): Part {
    const { header, body } = splitEntity(bytes);
    const part = makePart(section, body.length, partFields(header, defaultType), charsetHint);
    charsetHint ??= part.parameters.get('charset');
    const mayDescend = depth < MIME_DEPTH && partsLeft > 0;
    const pieces = isMultipart(part) && mayDescend ? splitMultipart(body, part.parameters.get('boundary')) : [];
    if (!mayDescend && (isMultipart(part) || isMessage(part))) part.isUnopened = true;
    if (isMultipart(part) && !pieces.length) part.type = mayDescend ? 'text/plain' : 'application/octet-stream';
    if (isRoot) sections.set(subsection(section, 'HEADER'), header);
    if (isRoot && !pieces.length) part.section = subsection(section, 1);
    sections.set(subsection(part.section, 'MIME'), header);
    if (part.section && !(isRoot && pieces.length)) sections.set(part.section, body);

    partsLeft -= pieces.length;
    const childType = part.type === 'multipart/digest' ? 'message/rfc822' : 'text/plain';
    part.children = pieces.map((piece, n) =>
      parse(piece, { section: subsection(section, n + 1), isRoot: false, depth: depth + 1, defaultType: childType }),
    );
    if (!mayDescend) return part;
    if (isMessage(part)) part.children = [parseRoot(decodeTransfer(body, part.encoding), part.section, depth + 1)];
    const signed = isSmimeWrapper(part) && signedContent(decodeTransfer(body, part.encoding));
    if (!signed) return part;
    return { ...part, type: 'multipart/mixed', children: [parseRoot(signed, part.section, depth + 1)] };
  }

  return { root: parseRoot(raw, '', 0), sections };
}

export function splitEntity(bytes: Buffer): { header: Buffer; body: Buffer } {
  const startsWithHeader = /^(\xef\xbb\xbf)?([ \t]+\r?\n)*(>?From |[!-9;-~]+[ \t]*:)/.test(
    bytes.toString('latin1', 0, 120),
  );
  if (!startsWithHeader) return { header: bytes.subarray(0, 0), body: bytes.subarray(lineBreakLength(bytes, 0)) };
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) {
    const blank = lineBreakLength(bytes, at + 1);
    if (blank) return { header: bytes.subarray(0, at + 1), body: bytes.subarray(at + 1 + blank) };
  }
  return { header: bytes, body: bytes.subarray(0, 0) };
}

function lineBreakLength(bytes: Buffer, at: number): number {
  if (bytes[at] === 10) return 1;
  return bytes[at] === 13 && bytes[at + 1] === 10 ? 2 : 0;
}

/** Where the declared boundary is missing or never occurs, the first line that looks like one is taken. */
function splitMultipart(body: Buffer, declared: string | undefined): Buffer[] {
  const pieces = declared ? splitAt(body, declared) : [];
  if (pieces.length) return pieces;
  const guessed = /^--(\S.{0,200})\r?\n(?=content-)/im.exec(body.toString('latin1', 0, 20_000))?.[1];
  return guessed ? splitAt(body, guessed.trimEnd()) : [];
}

function splitAt(body: Buffer, boundary: string): Buffer[] {
  const delimiter = Buffer.from(`--${boundary}`, 'latin1');
  const pieces: Buffer[] = [];
  let start = -1;
  for (let at = body.indexOf(delimiter); at >= 0; at = body.indexOf(delimiter, at + delimiter.length)) {
    if (at > 0 && body[at - 1] !== 10) continue;
    const end = at + delimiter.length;
    const rest = /^(--)?[ \t]*(\r?\n|$)/.exec(body.toString('latin1', end, end + 80));
    if (!rest) continue;
    if (start >= 0) pieces.push(body.subarray(start, Math.max(start, at - (body[at - 2] === 13 ? 2 : 1))));
    if (rest[1]) return pieces;
    start = end + rest[0].length;
    // Whatever is past the limit stays readable, as the end of the last part.
    if (pieces.length >= MIME_PARTS) break;
  }
  return start < 0 ? pieces : [...pieces, body.subarray(start)];
}
