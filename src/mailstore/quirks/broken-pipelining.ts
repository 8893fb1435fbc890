// Some servers hang up on a command that comes before the last is answered, refuse it, or answer out of order. Those
// known for it get one command at a time, by name, since trying costs a session. `imap/dispatcher.ts` finds out others.
import type { Server } from '../../imap/server.ts';

const KNOWN = /Microsoft.Exchange|\b(office365|outlook|icloud|mail\.me)\.com$|iSCREAM|Twisted|Stalwart/i;

export function breaksOnPipelining(server: Server): boolean {
  return server.isNamed(KNOWN);
}
