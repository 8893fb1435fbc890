// Two mail programs on one account leave two Sent, Drafts, Junk or Trash mailboxes behind, and the server marks one at
// most. Both get the role, the second by its name.
import type { Role } from '../mailboxes/mailbox.ts';

/** Other short words that mean "trash" in some language are likelier to be a firm or a person. */
const UNMISTAKABLE = /^(sent|sendt|draft|junk|spam|trash|bin|kosz|lixo)$/i;

export function mayShare(role: Role, name: string): boolean {
  return /^(sent|drafts|junk|trash)$/.test(role) && (UNMISTAKABLE.test(name) || !/^[a-z]{1,5}$/i.test(name));
}
