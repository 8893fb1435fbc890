import { sum } from '../../support/collections.ts';
import { decodeHeader } from './encoded-words.ts';
import { decodeParameters, type RawParameter } from './parameters.ts';
import { decodeTransfer, isEncoded, normalizeEncoding } from './transfer-encoding.ts';

/** One node of a message's MIME tree, whether the server described it or it was parsed here. */
export interface Part {
  /** The IMAP section that holds its body. */
  section: string;
  type: string;
  parameters: Map<string, string>;
  disposition: string;
  filename: string | undefined;
  contentId: string | undefined;
  encoding: string;
  /** Bytes as sent, before transfer decoding. */
  size: number;
  /** A multipart's parts, or the one root of an attached message. */
  children: Part[];
  /** It holds parts that lie past the limits. */
  isUnopened?: boolean;
}

/** Bytes as sent, by IMAP section. */
export type Sections = Map<string, Buffer>;

export interface PartFields {
  type: string;
  parameters: RawParameter[];
  disposition: string;
  dispositionParameters: RawParameter[];
  contentId: string;
  description: string;
  encoding: string;
}

export function makePart(section: string, size: number, fields: PartFields, charsetHint?: string): Part {
  const parameters = decodeParameters(fields.parameters, charsetHint);
  const filename = decodeParameters(fields.dispositionParameters, charsetHint).get('filename');
  return {
    section,
    type: /^[\w.+-]{1,60}\/[\w.+-]{1,120}$/.test(fields.type) ? fields.type.toLowerCase() : 'text/plain',
    parameters,
    disposition: fields.disposition.toLowerCase(),
    filename: filename || parameters.get('name') || nameInDescription(fields, charsetHint),
    contentId: fields.contentId.replace(/[<>\s]/g, '') || undefined,
    encoding: normalizeEncoding(fields.encoding),
    size,
    children: [],
  };
}

/** Some programs name a file only there. A body's description is no name. */
function nameInDescription({ type, disposition, description }: PartFields, charsetHint?: string): string | undefined {
  const mayBeBody = /^(text\/(plain|html)|message\/)/i.test(type) && !/^attachment$/i.test(disposition);
  const text = description && !mayBeBody ? decodeHeader(description, charsetHint) : '';
  return /\S\.[a-z][a-z\d]{1,4}$/i.test(text) ? text : undefined;
}

export function subsection(parent: string, child: number | string): string {
  return parent ? `${parent}.${child}` : String(child);
}

export function isMultipart(part: Part): boolean {
  return part.type.startsWith('multipart/');
}

export function isMessage(part: Part): boolean {
  return part.type === 'message/rfc822' || part.type === 'message/global';
}

/** S/MIME that wraps a message, signed or encrypted, in one binary part. A signed file has a name of its own. */
export function isSmimeWrapper({ type, filename = '', parameters }: Part): boolean {
  if (!/^application\/(x-)?pkcs7-mime$/.test(type))
    return type === 'application/octet-stream' && filename === 'smime.p7m';
  return /^(smime\.|$)/i.test(filename) || (parameters.has('smime-type') && !/\.\w+\.p7m$/i.test(filename));
}

export function allParts(root: Part): Part[] {
  return [root, ...root.children.flatMap(allParts)];
}

/** An attached message is one leaf. */
export function leavesOf(part: Part): Part[] {
  return isMultipart(part) ? part.children.flatMap(leavesOf) : [part];
}

/** Servers give no size for a multipart, so it is that of its parts. */
export function sizeOf(part: Part): number {
  return part.size || sum(part.children.map(sizeOf));
}

/** The likeliest charset of raw 8-bit text in the headers: that of the body. */
export function charsetHintOf(root: Part | undefined): string | undefined {
  const charsets = root ? allParts(root).map((part) => part.parameters.get('charset')) : [];
  return charsets.find((charset) => charset && !/ascii/i.test(charset));
}

/** True where the server's tree hides content that only parsing the raw message can reach. */
export function hidesContent(root: Part, messageSize: number): boolean {
  const isAccountedFor = sizeOf(root) > messageSize * 0.9;
  return allParts(root).some((part) => {
    // Where a server finds no boundary, it gives no part or makes up an empty one.
    if (isMultipart(part)) return !isAccountedFor && part.children.length <= 1 && sizeOf(part) === 0;
    if (isMessage(part)) return isEncoded(part.encoding);
    return isSmimeWrapper(part) && !/enveloped/i.test(part.parameters.get('smime-type') ?? '');
  });
}

export function decodedBytes(part: Part, sections: Sections): Buffer {
  return decodeTransfer(sections.get(part.section) ?? Buffer.alloc(0), part.encoding);
}
