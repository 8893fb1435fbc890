import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { input } from '@inquirer/prompts';
import { Attempts } from '../../mail/drafts/attempts.ts';
import type { DraftFolder } from '../../mail/drafts/draft-folder.ts';
import { UsageError, UserError } from '../../support/errors.ts';
import { type Command, parseFlags } from '../command.ts';
import { draftFolder, noneWaits } from '../drafts.ts';
import { discard, save, send } from './actions.ts';
import { editDraft } from './edit.ts';
import { showDraft } from './show.ts';

const WORDS = ['send', 'save', 'edit', 'discard', 'keep'] as const;
const [CTRL_C, TYPE_AHEAD_MS] = ['\x03', 50];
type Word = (typeof WORDS)[number];

export const command: Command = {
  help: `Usage: email-mcp send [DRAFT]

Shows a draft whole, then asks what to do with it. With no DRAFT, it goes through all that wait.
It needs a terminal, and nothing can answer for you.

  send      Send it as shown, and file a copy in Sent
  save      Move it to your account's Drafts mailbox, for your mail program
  edit      Change it in VISUAL or EDITOR, and see it again
  discard   Delete it
  keep      Leave it for later. So does an empty line`,

  async run(argv) {
    const [written] = parseFlags(argv, {}, argv.length ? ['The draft'] : []).positionals;
    if (!process.stdin.isTTY || !process.stdout.isTTY)
      throw new UsageError('send needs a terminal, since only a person may send a draft. Run it in one.');
    const folder = draftFolder();
    const names = written === undefined ? folder.names() : [folder.find(written)];
    if (!names.length) console.log(noneWaits(folder));
    let status = 0;
    for (const [n, name] of names.entries()) {
      if (names.length > 1) console.log(`\n${n + 1} of ${names.length}`);
      status = Math.max(status, await review(folder, name).catch(reported));
    }
    return status;
  },
};

async function review(folder: DraftFolder, name: string): Promise<number> {
  const attempts = new Attempts(folder, name);
  attempts.assertNoneUnderWay();
  for (let problem = ''; ; ) {
    await dropTypeAhead();
    const draft = folder.read(name);
    console.log(`${showDraft(draft, attempts.mayHaveBeenSent)}${problem && `\n${problem}`}`);
    const word = await askWord();
    if (word !== 'edit') return { send, save, discard, keep }[word]({ folder, draft, attempts });
    problem = await editDraft(folder, draft).then(() => '', wordsOf);
  }
}

/** What was typed or pasted before a draft was shown is no answer to it. */
async function dropTypeAhead(): Promise<void> {
  const drop = (keys: Buffer): unknown => keys.includes(CTRL_C) && process.emit('SIGINT');
  process.stdin.setRawMode(true).on('data', drop).resume();
  await sleep(TYPE_AHEAD_MS);
  // After a stall, the timer would come before the input that waits.
  await nextTurn();
  process.stdin.off('data', drop).pause().setRawMode(false);
}

async function askWord(): Promise<Word> {
  const read = (text: string): Word | undefined => WORDS.find((word) => word === (text.trim().toLowerCase() || 'keep'));
  const answer = await input({
    message: 'Type send, save (to your Drafts mailbox), edit, discard or keep:',
    validate: (text) => read(text) !== undefined || 'Type one of those words, whole.',
    theme: { validationFailureMode: 'clear' },
  });
  return read(answer) ?? 'keep';
}

function keep(): number {
  console.log('Kept. Nothing was sent.');
  return 0;
}

function wordsOf(error: unknown): string {
  if (error instanceof UserError) return error.message;
  throw error;
}

/** One draft's failure does not keep the person from the next. */
function reported(error: unknown): number {
  console.error(wordsOf(error));
  return 1;
}
