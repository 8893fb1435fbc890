// A draft as the person reads it before they decide.
import { type Address, formatAddresses } from '../../content/mime/addresses.ts';
import { recipientsOf } from '../../content/mime/letter.ts';
import type { StoredDraft } from '../../mail/drafts/draft-folder.ts';
import { keyOf } from '../../mail/drafts/recipients.ts';
import { harmless, megabytes } from '../../support/text.ts';

/** Past this, the top of the draft may have left the screen. */
const SHORT_LINES = 12;

export function showDraft(draft: StoredDraft, mayHaveBeenSent: boolean): string {
  const { name, letter, account, hadHtml } = draft;
  const field = (label: string, value: string): string => `${`${label}:`.padEnd(12)}${value.replaceAll('\n', ' ')}`;
  const fields = { To: letter.to, Cc: letter.cc, Bcc: letter.bcc };
  const recipients = Object.entries(fields).flatMap(([label, some]) =>
    some.map((one) => field(label, formatAddresses([one]))),
  );
  const files = letter.files.map(({ filename = 'with no name', type, bytes }) =>
    field('Attached', `${filename} (${type}, ${sizeOf(bytes)})`),
  );
  // The margin keeps the text from passing for anything else on the screen.
  const text = letter.text
    .replace(/\n$/, '')
    .split('\n')
    .map((line) => `| ${line}`);
  const isLong = text.length > SHORT_LINES || letter.text.length > SHORT_LINES * 80;
  const warnings = [
    ...recipientsOf(letter).map((one) => warningAbout(one, draft)),
    hadHtml && 'The file has formatting. Only the text above is sent.',
    mayHaveBeenSent &&
      'This draft, or another version of it, may have been sent already. Check before you send it again.',
  ];
  const lines = [
    `Draft ${name}${account ? `, of the account "${account}"` : ''}`,
    '',
    field('From', formatAddresses([letter.from])),
    ...recipients,
    field('Subject', letter.subject),
    ...files,
    '',
    ...text,
    '',
    ...(isLong ? [...recipients, ...files, ''] : []),
    ...warnings.flatMap((warning) => (warning ? `Warning: ${warning}` : [])),
  ];
  return harmless(lines.join('\n'));
}

function warningAbout(recipient: Address, { answers }: StoredDraft): string | undefined {
  const key = keyOf(recipient);
  if (answers && !answers.known.includes(key)) return `${recipient.address} was not in the message being answered.`;
  return answers?.redirected.includes(key)
    ? `The sender's Reply-To leads this reply to ${recipient.address}.`
    : undefined;
}

function sizeOf({ length }: Buffer): string {
  return length < 100_000 ? `${length} bytes` : megabytes(length);
}
