import { inTerminal } from './terminal.mjs';

export const PROMPT = 'Type send, save';

/** Runs `send` on a draft and types these words. */
export async function typing(variables, draft, ...words) {
  const terminal = inTerminal(['send', draft], variables);
  for (const word of words) await terminal.answers(PROMPT, word);
  return { status: await terminal.exit(), screen: terminal.screen() };
}
