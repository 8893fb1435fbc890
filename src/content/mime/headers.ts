import { type Address, formatAddresses, parseAddresses } from './addresses.ts';
import { decodeHeader, decodeRun, ENCODED_RUN } from './encoded-words.ts';

const ADDRESS_HEADERS = new Set(['from', 'sender', 'to', 'cc', 'bcc', 'reply-to', 'resent-from', 'x-original-from']);
/** Enough for thousands of recipients, and a bound on the address parser's work. */
const ADDRESS_HEADER_CHARS = 100_000;

/** A header block, decoded on demand. */
export class Headers {
  /** Undecoded, from the top down. */
  readonly fields: [name: string, value: string][] = [];
  private readonly values = new Map<string, string[]>();

  constructor(
    block: Buffer,
    private readonly charsetHint?: string,
  ) {
    const text = block.toString('latin1').replace(/^\xef\xbb\xbf/, '');
    for (const line of text.replace(/\r?\n(?=[ \t])/g, '').split(/\r?\n/)) {
      const [, written, value = ''] = /^([!-9;-~]{1,100})[ \t]*:(.*)$/s.exec(line) ?? [];
      if (!written) continue;
      const name = written.toLowerCase();
      const earlier = this.values.get(name) ?? [];
      // Not trim(): it would take the last byte of some UTF-8 characters for a no-break space.
      earlier.push(value.replace(/^[ \t]+/, ''));
      this.values.set(name, earlier);
      this.fields.push([name, value]);
    }
  }

  names(): string[] {
    return [...this.values.keys()];
  }

  /** The first value, undecoded, with bytes held as Latin-1. */
  raw(name: string): string {
    return this.values.get(name)?.[0] ?? '';
  }

  /** What a mail app shows for this header. */
  text(name: string): string {
    const isList = ADDRESS_HEADERS.has(name) && this.addressText(name).length <= ADDRESS_HEADER_CHARS;
    return (isList && formatAddresses(this.addresses(name))) || decodeHeader(this.raw(name), this.charsetHint);
  }

  /** Every value of a header that may repeat, a line each. */
  allText(name: string): string {
    return ADDRESS_HEADERS.has(name) ? this.text(name) : this.everyValue(name);
  }

  /** The same, with addresses as they were written. */
  everyValue(name: string): string {
    return (this.values.get(name) ?? []).map((value) => decodeHeader(value, this.charsetHint)).join('\n');
  }

  addresses(name: string): Address[] {
    return parseAddresses(this.addressText(name).slice(0, ADDRESS_HEADER_CHARS), this.charsetHint);
  }

  /** The Message-IDs in a header, without their brackets. Senders encode them, fold them and leave the brackets out. */
  messageIds(name: string): string[] {
    const value = this.raw(name)
      .replace(ENCODED_RUN, decodeRun)
      .replace(/<[^<>]*>|\([^()<>]*\)|"[^"<>]*"/g, (part) => (part[0] === '<' ? ` ${part.replace(/\s/g, '')} ` : ' '));
    const words = value.split(/[\s,]+/).filter(Boolean);
    const [bracketed, bare] = [/^<([^<>]{1,500})>$/, /^<?([^@<>]{1,250}@[^<>]{1,250})>?$/];
    // Among other words, a bare address is the sender of the message that is answered.
    const isList = name !== 'message-id' || !words.some((word) => bracketed.test(word));
    const mayBeBare = isList && words.every((word) => bracketed.test(word) || bare.test(word));
    return words.flatMap((word) => (bracketed.exec(word) ?? (mayBeBare ? bare.exec(word) : undefined))?.[1] ?? []);
  }

  private addressText(name: string): string {
    return (this.values.get(name) ?? []).join(', ');
  }
}
