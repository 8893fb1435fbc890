/** Callers pass no secret and no mail content. */
export function debug(line: string): void {
  if (process.env.EMAIL_MCP_DEBUG === '1') process.stderr.write(`email-mcp ${new Date().toISOString()} ${line}\n`);
}
