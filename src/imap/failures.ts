import { UserError } from '../support/errors.ts';
import { quoted } from '../support/text.ts';
import type { Reply } from './command.ts';

export type Step = 'name lookup' | 'connection' | 'certificate' | 'login';

/** No session could be opened. */
export class ConnectFailure extends UserError {
  constructor(
    readonly step: Step,
    readonly problem: string,
    readonly fix: string,
    /**
     * `refused`: the credentials are wrong. `busy`: they may be right, and another try may work. `clear text`: the
     * port does not start with TLS.
     */
    readonly kind?: 'refused' | 'busy' | 'clear text',
  ) {
    super(`${problem}. ${fix}`);
  }
}

export interface Certificate {
  fingerprint: string;
  subject: string;
  issuer: string;
  validTo: string;
}

/** The server's certificate is not the pinned one. Nothing secret has been sent. */
export class CertificateChanged extends ConnectFailure {
  constructor(
    problem: string,
    fix: string,
    readonly certificate: Certificate,
  ) {
    super('certificate', problem, fix);
  }
}

/** An open session ended, or its server stopped making sense. */
export class ConnectionLost extends UserError {}

/** The answers to commands in flight came so that they could not be told apart for sure. */
export class OutOfOrder extends ConnectionLost {
  constructor() {
    super('The mail server sent its answers out of order. Try again; if it goes on, run `email-mcp doctor`.');
  }
}

/** The server answered a command with NO or BAD. */
export class Refusal extends UserError {
  readonly status: string;
  readonly code: string;
  /** What came before the refusal. */
  readonly reply: Reply | undefined;

  constructor(
    command: string,
    readonly serverText: string,
    { status = 'NO', code = '', reply }: { status?: string; code?: string; reply?: Reply } = {},
  ) {
    super(
      `The mail server refused ${command.replace('UID ', '')}: "${serverText}". Try again later, or run \`email-mcp doctor\`.`,
    );
    [this.status, this.code, this.reply] = [status, code, reply];
  }
}

export class CannotOpen extends UserError {
  constructor(readonly refusal: Refusal) {
    super(
      `The mail server would not open the mailbox: ${quoted(refusal.serverText)}. Check it with list_mailboxes, or try again later.`,
    );
  }
}

/** A mailbox's UIDVALIDITY changed within a call. */
export class Renumbered extends UserError {
  constructor() {
    super('The server renumbered the mailbox meanwhile (UIDVALIDITY). Try again.');
  }
}

/** What `work` gives, or the refusal that it met. */
export function orRefusal<T>(work: Promise<T>): Promise<T | Refusal> {
  return work.catch((error) => (error instanceof Refusal ? error : Promise.reject(error)));
}

export function garbled(what: string): ConnectionLost {
  return new ConnectionLost(`The mail server sent ${what}. Try again; if it goes on, run \`email-mcp doctor\`.`);
}
