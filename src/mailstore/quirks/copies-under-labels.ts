// Proton Bridge repeats the mail of its folders under Labels/, in Starred and in All Mail, and does not say where a copy
// is from. Nothing but its name gives that away. Those mailboxes are treated as views of the others.
import type { Server } from '../../imap/server.ts';

export function isProtonBridge(server: Server): boolean {
  return server.isNamed(/Proton ?Mail Bridge|\bgluon\b/i);
}

export function isLabelOfCopies(server: Server, name: string): boolean {
  return isProtonBridge(server) && /^(Labels(\/|$)|Starred$|All Mail$)/.test(name);
}
