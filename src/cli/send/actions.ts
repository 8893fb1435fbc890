// What the person can have done with a draft. Each works on the draft as it was shown, and returns the exit status.
import { randomUUID } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import type { Account } from '../../accounts/account.ts';
import type { ServerAddress } from '../../accounts/server-address.ts';
import { AccountSource, accountOf, chooseEntry } from '../../accounts/source.ts';
import { recipientsOf, writeLetter } from '../../content/mime/letter.ts';
import { Attempts } from '../../mail/drafts/attempts.ts';
import type { DraftFolder, StoredDraft } from '../../mail/drafts/draft-folder.ts';
import { assertAddressed, isAddress, onWire, withoutRepeats } from '../../mail/drafts/recipients.ts';
import { fileSentCopy, saveToDrafts } from '../../outgoing/filing.ts';
import { type Delivery, OutcomeUnknown } from '../../outgoing/smtp.ts';
import { messageOf, UserError } from '../../support/errors.ts';
import { harmless, printable, quoted } from '../../support/text.ts';
import { editFileOf } from './edit.ts';
import { logInToSmtp } from './smtp-login.ts';

export interface Shown {
  folder: DraftFolder;
  draft: StoredDraft;
  attempts: Attempts;
}

const source = new AccountSource();

export async function send(shown: Shown): Promise<number> {
  const { folder, draft } = shown;
  const letter = { ...draft.letter, messageId: draft.letter.messageId ?? `${randomUUID()}@email-mcp.invalid` };
  const { account, delivery, server } = await submit(shown, await writeLetter({ ...letter, bcc: [] })).catch(
    (error) => {
      if (!(error instanceof UserError)) throw error;
      const rest =
        error instanceof OutcomeUnknown
          ? 'It was not tried again, and the draft is kept: check before you send it again.'
          : keptIfThere(shown);
      throw new UserError(`${error.message} ${rest}`.trim());
    },
  );
  console.log(harmless(`Sent to ${delivery.accepted.join(', ')}.`));
  for (const { address, reason } of delivery.refused) console.error(harmless(`Not sent to ${address}: "${reason}".`));
  // Until it is filed, this is the only copy.
  const [raw, path] = [await writeLetter(letter), `${folder.pathOf(draft.name)}.sent`];
  afterwards(() => folder.writeFile(path, raw));
  finish(shown, true);
  try {
    const mailbox = await fileSentCopy(account, source.store, { raw, messageId: letter.messageId }, server);
    console.log(mailbox ? `A copy is in ${quoted(mailbox)}.` : 'The provider files the copy in Sent itself.');
    afterwards(() => rmSync(path, { force: true }));
  } catch (error) {
    console.error(`The message was sent, but its copy was not filed in Sent. ${printable(messageOf(error), 500)}`);
    if (existsSync(path)) console.error(`The copy is in ${printable(path, 1_000)}.`);
  }
  return delivery.refused.length ? 1 : 0;
}

export async function save(shown: Shown): Promise<number> {
  const { draft, attempts } = shown;
  const [account, { letter }] = [await accountFor(draft), draft];
  const copy = { raw: await writeLetter(letter), messageId: letter.messageId };
  attempts.begin();
  const mailbox = await saveToDrafts(account, source.store, copy).catch((error) => {
    attempts.endRefused();
    throw error instanceof UserError ? new UserError(`${error.message} The draft is kept here.`) : error;
  });
  console.log(`Saved in ${quoted(mailbox)}, for your mail program to send.`);
  finish(shown);
  return 0;
}

export function discard(shown: Shown): number {
  shown.attempts.begin();
  console.log('Discarded.');
  finish(shown);
  return 0;
}

async function submit(
  { draft, attempts }: Shown,
  raw: Buffer,
): Promise<{ account: Account; delivery: Delivery; server: ServerAddress }> {
  const { from } = draft.letter;
  assertAddressed(draft.letter);
  if (!isAddress(from))
    throw new UserError(`From is ${quoted(from.address)}, which is not an address. Correct it with edit.`);
  const account = await accountFor(draft);
  const { session, server } = await logInToSmtp(account, source.store);
  try {
    attempts.begin();
    console.log('Sending...');
    const delivery = await session
      .submit(onWire(from), recipientsOf(withoutRepeats(draft.letter)).map(onWire), raw)
      .catch((error) => {
        if (error instanceof OutcomeUnknown) attempts.markAsMaybeSent();
        else attempts.endRefused();
        throw error;
      });
    return { account, delivery, server };
  } finally {
    session.quit();
  }
}

async function accountFor({ account }: StoredDraft): Promise<Account> {
  return accountOf(chooseEntry(await source.entries(), account));
}

function keptIfThere({ folder, draft }: Shown): string {
  return folder.names().includes(draft.name) ? 'Nothing was sent from here, and the draft is kept.' : '';
}

function finish({ folder, draft, attempts }: Shown, isSent = false): void {
  afterwards(() => {
    const changed = folder.remove(draft);
    attempts.clear();
    rmSync(editFileOf(folder, draft), { force: true });
    if (changed && isSent) new Attempts(folder, changed).markAsMaybeSent();
    if (changed) console.log(`The file changed after it was shown. That other version waits as ${changed}.`);
  });
}

/** What fails after the deed must not look like a failure of the deed. */
function afterwards(work: () => void): void {
  try {
    work();
  } catch (error) {
    console.error(messageOf(error));
  }
}
