import { UserError } from '../support/errors.ts';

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

/** The server answered a command with NO or BAD. The session is still good. */
export class Refusal extends UserError {
  constructor(
    readonly command: string,
    readonly code: string,
    readonly serverText: string,
  ) {
    super(`The mail server refused ${command}: "${serverText}". Try again later, or run \`email-mcp doctor\`.`);
  }
}

export function garbled(what: string): ConnectionLost {
  return new ConnectionLost(`The mail server sent ${what}. Try again; if it goes on, run \`email-mcp doctor\`.`);
}
