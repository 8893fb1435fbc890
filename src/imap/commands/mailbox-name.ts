import iconv from 'iconv-lite';
import { specialUse } from 'imapflow/lib/special-use.js';
import { isAscii } from '../../support/text.ts';
import { textOf, type Value } from '../syntax.ts';

/** A mailbox's name on the wire. */
export function pathIn(value: Value): string {
  const path = value === null ? 'NIL' : textOf(value);
  return path.toUpperCase() === 'INBOX' ? 'INBOX' : path;
}

/** The name that people see. */
export function decodeName(path: string): string {
  if (!isAscii(path) || !path.includes('&')) return path;
  const name = iconv.decode(Buffer.from(path), 'utf-7-imap');
  // Some servers leave a plain "&" unescaped.
  return iconv.encode(name, 'utf-7-imap').toString() === path ? name : path;
}

/** The use that a name suggests, such as `sent`, in any of the languages that ImapFlow knows. */
export function useSuggestedBy(name: string): string | undefined {
  return specialUse(false, { flags: new Set(), name }).flag?.slice(1).toLowerCase();
}
