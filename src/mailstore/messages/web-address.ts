import type { Head } from './heads.ts';

/** Where the provider's web mail opens a message. Of the big providers, only Gmail gives its own ids over IMAP. */
export function webAddressOf({ threadId = '', folder: { account } }: Head): string | undefined {
  if (!/^\d+$/.test(threadId)) return undefined;
  const user = encodeURIComponent(account.stored.username);
  return `https://mail.google.com/mail/?authuser=${user}#all/${BigInt(threadId).toString(16)}`;
}
