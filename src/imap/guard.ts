import type { ImapCompileNode } from 'imapflow/lib/handler/types.js';

/**
 * Every command that may be sent. None can change a mailbox: EXAMINE opens one read-only, where SELECT would not, and
 * CLOSE is absent because it expunges.
 */
const ALLOWED_COMMANDS: ReadonlySet<string> = new Set([
  'CAPABILITY',
  'STARTTLS',
  'LOGIN',
  'AUTHENTICATE',
  'ID',
  'ENABLE',
  'NOOP',
  'LOGOUT',
  'LIST',
  'STATUS',
  'GETQUOTAROOT',
  'EXAMINE',
  'FETCH',
  'UID FETCH',
  'UID SEARCH',
  'UID SORT',
]);

/** BODY[], BINARY[] and RFC822 are absent because they mark a message as read. */
const ALLOWED_FETCH_ITEMS =
  /^(UID|FLAGS|INTERNALDATE|RFC822\.SIZE|BODYSTRUCTURE|(BODY|BINARY)\.PEEK|X-GM-LABELS|X-GM-THRID)$/;

/** Throws unless the command only reads. */
export function assertReadOnly(command: string, attributes: ImapCompileNode[] = []): void {
  const isAllowedItem = (item: ImapCompileNode): boolean => {
    if (Array.isArray(item)) return item.every(isAllowedItem);
    return typeof item === 'object' && !!item && 'value' in item && ALLOWED_FETCH_ITEMS.test(String(item.value));
  };
  if (!ALLOWED_COMMANDS.has(command) || (command.endsWith('FETCH') && !attributes.slice(1).every(isAllowedItem))) {
    throw new Error(`${command} is not on the list of read-only IMAP commands.`);
  }
}
