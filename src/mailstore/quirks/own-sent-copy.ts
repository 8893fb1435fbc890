// Gmail, Microsoft and Proton Bridge put what is sent through them in Sent, often a while later, so a copy from here
// would be a second one. They are known by name. Any other server is asked for the message first.
import type { Server } from '../../imap/server.ts';
import { isProtonBridge } from './copies-under-labels.ts';
import { hasLabels } from './labels.ts';

export function filesSentMail(server: Server): boolean {
  return hasLabels(server) || isProtonBridge(server) || server.isNamed(/Microsoft.Exchange/i);
}
