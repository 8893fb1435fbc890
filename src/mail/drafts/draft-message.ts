import { ok } from 'node:assert';
import { type Address, formatAddresses } from '../../content/mime/addresses.ts';
import type { Headers } from '../../content/mime/headers.ts';
import { type Head, SURVEY } from '../../mailstore/messages/heads.ts';
import { UserError } from '../../support/errors.ts';
import { SUMMARY_FIELD_CHARS } from '../../support/limits.ts';
import { scaledToResult, usualDraftsDir } from '../../support/settings.ts';
import { oneLine, printable, shorten } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { locate } from '../read/locate.ts';
import { type Draft, DraftFolder } from './draft-folder.ts';
import { forForward, forReply, NOTHING } from './original.ts';
import {
  assertAddressed,
  isAddress,
  keyOf,
  parseRecipients,
  type Recipients,
  replyRecipients,
  type Sender,
  withoutRepeats,
} from './recipients.ts';
import { senderFor } from './sender.ts';

interface DraftRequest
  extends Partial<
    Record<'body' | 'to' | 'cc' | 'bcc' | 'subject' | 'reply_to' | 'forward' | 'mailbox' | 'replace', string>
  > {
  reply_all?: boolean;
}

interface DraftResult extends Partial<Record<'from' | 'to' | 'cc' | 'bcc' | 'subject', string>> {
  draft: string;
  path: string;
  attachments?: number;
  note: string;
}

export async function draftMessage(call: Call, request: DraftRequest): Promise<DraftResult> {
  const [{ stage, settings }, { body = '', reply_to, forward, mailbox, replace }] = [call, request];
  ok(settings.draftsDir, 'The tool is offered only when there is a folder.');
  const folder = new DraftFolder(settings.draftsDir);
  const typed = readRequest(request);
  if (replace === undefined) folder.assertRoom();
  else folder.find(replace);

  const id = reply_to ?? forward;
  const head = id === undefined ? undefined : await locate(call, { id, mailbox }, { ...SURVEY, structure: true });
  const account = head?.folder.account ?? call.account();
  const take = reply_to === undefined ? forForward : forReply;
  const [sender, { notes, ...taken }] = await Promise.all([
    senderFor(stage, account, head),
    head ? take(stage, head) : NOTHING,
  ]);
  const answered = reply_to === undefined ? undefined : head;
  const { leftOut, ...recipients } = recipientsFor(typed, answered, sender, request.reply_all);
  const letter = {
    ...taken,
    ...recipients,
    from: sender.from,
    subject: request.subject === undefined ? taken.subject : oneLine(request.subject.replace(/\p{Cc}/gu, ' ')),
    text: [body.replace(/\r\n?/g, '\n').trimEnd(), taken.text].filter(Boolean).join('\n\n'),
    messageId: undefined,
  };
  assertAddressed(letter);
  stage.signal.throwIfAborted();
  const draft = await folder.write(
    { letter, account: account.name, answers: answered && addressesIn(answered.headers, sender) },
    replace,
  );

  const shown = (text: string): string | undefined => shorten(text, scaledToResult(SUMMARY_FIELD_CHARS)) || undefined;
  const [from, to, cc, bcc] = [[letter.from], letter.to, letter.cc, letter.bcc].map((some) =>
    shown(formatAddresses(some)),
  );
  const sentences = [
    `Nothing was sent. To read and send this draft, the user runs \`${sendCommand(folder, draft)}\` in a terminal.`,
    ...(sender.isGuessed ? ['The From address is a guess, which the user can edit there.'] : []),
    ...(leftOut.length ? [`Left out, since no mail can go to it: ${printable(formatAddresses(leftOut))}.`] : []),
    ...notes,
    ...(stage.gaps.sentences() ?? []),
  ];
  const attachments = letter.files.length || undefined;
  return {
    draft,
    path: folder.pathOf(draft),
    from,
    to,
    cc,
    bcc,
    subject: shown(letter.subject),
    attachments,
    note: sentences.join(' '),
  };
}

/** Mistakes that need no server are reported before one is asked. */
function readRequest({ body, to, cc, bcc, reply_to, reply_all, forward }: DraftRequest): Recipients {
  if (reply_to !== undefined && forward !== undefined)
    throw new UserError('A draft is a reply or a forward. Give reply_to or forward, not both.');
  if (reply_all && reply_to === undefined)
    throw new UserError('reply_all needs reply_to, the id of the message to answer.');
  if (body === undefined && forward === undefined) throw new UserError('body is required: the text of the message.');
  const typed = { to: parseRecipients('to', to), cc: parseRecipients('cc', cc), bcc: parseRecipients('bcc', bcc) };
  if (reply_to === undefined) assertAddressed(typed);
  return typed;
}

function recipientsFor(
  typed: Recipients,
  answered: Head | undefined,
  sender: Sender,
  toAll = false,
): Recipients & { leftOut: Address[] } {
  if (!answered || (typed.to.length && !toAll)) return { ...withoutRepeats(typed), leftOut: [] };
  const { to, cc, leftOut } = replyRecipients(answered, toAll, sender);
  return { ...withoutRepeats({ to: [...to, ...typed.to], cc: [...cc, ...typed.cc], bcc: typed.bcc }), leftOut };
}

function addressesIn(headers: Headers, { from }: Sender): Draft['answers'] {
  const of = (...names: string[]): Address[] => names.flatMap((name) => headers.addresses(name)).filter(isAddress);
  const open = new Set([from, ...of('from', 'to', 'cc')].map(keyOf));
  const redirected = of('reply-to')
    .map(keyOf)
    .filter((key) => !open.has(key));
  return { known: [...open, ...redirected], redirected };
}

/** The person's terminal does not have the variables of the client's config. */
function sendCommand({ path }: DraftFolder, draft: string): string {
  const command = `email-mcp send ${draft}`;
  if (path === usualDraftsDir()) return command;
  if (process.platform === 'win32') return `$env:EMAIL_MCP_DRAFTS_DIR='${path.replaceAll("'", "''")}'; ${command}`;
  return `EMAIL_MCP_DRAFTS_DIR='${path.replaceAll("'", "'\\''")}' ${command}`;
}
