/** What an account's server has said of itself, on any session. */
export class Server {
  capabilities: ReadonlySet<string> = new Set();
  /** Its host, its greeting and its answer to ID. */
  readonly names = new Set<string>();
  /** Messages have no positions, only UIDs (RFC 9586). */
  isUidOnly = false;

  has(capability: string): boolean {
    return this.capabilities.has(capability);
  }

  isNamed(pattern: RegExp): boolean {
    return [...this.names].some((name) => pattern.test(name));
  }

  /** The most messages that one command covers (RFC 9738). */
  get messageLimit(): number | undefined {
    const limits = [...this.capabilities].map((capability) => Number(/^MESSAGELIMIT=(\d+)$/.exec(capability)?.[1]));
    return limits.find((limit) => limit > 0);
  }
}
