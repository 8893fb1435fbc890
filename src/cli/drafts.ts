import { formatAddresses } from '../content/mime/addresses.ts';
import { recipientsOf } from '../content/mime/letter.ts';
import { Attempts } from '../mail/drafts/attempts.ts';
import { DraftFolder } from '../mail/drafts/draft-folder.ts';
import { UserError } from '../support/errors.ts';
import { readSettings, usualDraftsDir } from '../support/settings.ts';
import { harmless, harmlessJson, printable, shorten } from '../support/text.ts';
import { type Command, parseFlags } from './command.ts';

export const command: Command = {
  help: `Usage: email-mcp drafts [--json]

Lists the drafts that wait, oldest first. \`email-mcp send\` shows them whole.
They are in EMAIL_MCP_DRAFTS_DIR, or else in the folder that \`install --drafts\` uses.`,

  async run(argv) {
    const [{ values }, folder] = [parseFlags(argv, { json: { type: 'boolean' } }), draftFolder()];
    const rows = folder.names().map((name) => rowOf(folder, name));
    if (values.json)
      console.log(harmlessJson(JSON.stringify({ drafts: rows.map(({ line, ...row }) => row) }, null, 2)));
    else console.log(rows.map(({ draft, line }) => `${draft}  ${harmless(line)}`).join('\n') || noneWaits(folder));
    return 0;
  },
};

export function draftFolder(): DraftFolder {
  return new DraftFolder(readSettings().draftsDir ?? usualDraftsDir());
}

export function noneWaits({ path }: DraftFolder): string {
  return `No draft waits in ${printable(path, 1_000)}.`;
}

function rowOf(folder: DraftFolder, draft: string): { draft: string; line: string } & Record<string, unknown> {
  const path = folder.pathOf(draft);
  try {
    const [{ letter, account }, { mayHaveBeenSent }] = [folder.read(draft), new Attempts(folder, draft)];
    const [from, to, cc, bcc] = [[letter.from], letter.to, letter.cc, letter.bcc].map(
      (some) => formatAddresses(some) || undefined,
    );
    const addresses = shorten(
      recipientsOf(letter)
        .map(({ address }) => address)
        .join(', '),
      60,
    );
    const line = `${addresses}  ${shorten(letter.subject, 60)}${mayHaveBeenSent ? '  (may have been sent)' : ''}`;
    const more = { attachments: letter.files.length || undefined, may_have_been_sent: mayHaveBeenSent || undefined };
    return { draft, path, account, from, to, cc, bcc, subject: letter.subject, ...more, line };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { draft, path, error: error.message, line: error.message };
  }
}
