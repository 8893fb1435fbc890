// What a file in `commands` works with: it builds a command, sends it on a channel, and reads the reply.
import type { Server } from './server.ts';
import type { Argument, Response } from './syntax.ts';

export interface Command {
  name: string;
  parameters?: Argument[];
  /** The types of untagged response that answer it. */
  answers?: string[];
  /**
   * The names under which its data comes back, each with what it was asked for as. Two commands that mean different
   * things by one name cannot be told apart in flight.
   */
  labels?: Map<string, unknown>;
  /** The mailbox whose messages it counts, or `*`. In the open one, a server counts only what it has told of. */
  counts?: string;
}

export interface Reply {
  /** The untagged responses that may answer the command, in order, and last its completion. */
  responses: Response[];
  /** Messages vanished while the command ran, so some of its data may be stale or blank. */
  sawExpunge: boolean;
}

/** A mailbox as the server last described it. */
export interface OpenMailbox {
  uidValidity: string;
  uidNext: number | undefined;
  exists: number;
}

/** The mailbox that a command is for. Any session opens it as needed, and it must keep its UIDVALIDITY. */
export interface Selection {
  path: string;
  state?: OpenMailbox;
  /** A session that has the mailbox open from an earlier call need not open it again. Only for reading by UID. */
  mayReuse?: boolean;
}

export interface Request {
  /** With none, the mailbox is only opened. */
  command?: Command;
  selection?: Selection;
  /** Opens the mailbox anew first, to see what has changed. */
  reopens?: boolean;
}

/** The way to a server, or to one of its mailboxes. Commands that are sent together travel together. */
export interface Channel {
  server: Server;
  /** Anything but a complete OK is thrown. */
  send(command: Command): Promise<Reply>;
}
