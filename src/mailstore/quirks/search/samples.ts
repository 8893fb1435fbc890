// Finds text that some of a folder's own messages are known to hold, for probing the server's search.
import { parseMessage } from '../../../content/mime/parse.ts';
import { allParts, decodedBytes } from '../../../content/mime/part.ts';
import { orRefusal, Refusal } from '../../../imap/failures.ts';
import type { Folder } from '../../folder.ts';
import { type Head, type HeadRequest, readHeads } from '../../messages/heads.ts';
import { scan } from '../../messages/scan.ts';
import { LINK_HEADERS, type TextField } from '../../search/keys.ts';
import type { Stage } from '../../stage.ts';
import { searchUids } from '../message-limit.ts';
import { isStub } from '../stub-folders.ts';

export interface Known {
  /** A word, an address or a Message-ID. */
  whole: string;
  /** A piece from within a word of it. */
  part: string;
}

const SAMPLE: HeadRequest = {
  headerFields: ['from', 'to', 'cc', 'subject', ...LINK_HEADERS],
  sections: [{ section: '', length: 16_000 }],
};
const NEWEST_TAKEN = 5;
const ENCODED_TAKEN = 2;
const ENCODED_SOUGHT_AMONG = 1_000;
/** Indexes leave out shorter words, and cut longer ones. */
const PLAIN_WORD = /(?<![\p{L}\p{N}'’_])[a-z]{4,18}(?![\p{L}\p{N}'’_])/giu;
const ANY_WORD = /(?<!\p{L})\p{L}{3,18}(?!\p{L})/gu;
const USUAL_CHARSET = /^(utf-8|us-ascii)?$/i;
const USUAL_ENCODING = /^([78]bit|quoted-printable|base64)?$/;
const NOT_TEXT = /<(style|script|head)\b[\s\S]*?(<\/\1|$)|<!--[\s\S]*?(-->|$)|<[^>]*>?|\S*&#?\w+;\S*/gi;

/** The newest messages, and a few that are encoded. */
export async function takeSamples(stage: Stage, folder: Folder): Promise<Head[]> {
  const first = Math.max(1, (folder.state.uidNext ?? 0) - ENCODED_SOUGHT_AMONG);
  const marksOfEncoding = [
    ...(['SUBJECT', 'FROM'] as const).map((field) => ({ field, text: '=?' })),
    ...['quoted-printable', 'base64'].map((text) => ({ header: 'Content-Transfer-Encoding', text })),
  ];
  const [newest, encoded] = await Promise.all([
    scan(stage, folder, SAMPLE, NEWEST_TAKEN),
    orRefusal(searchUids(await stage.into(folder), [{ uidRange: { first } }, { anyOf: marksOfEncoding }])),
  ]);
  const uids = encoded instanceof Refusal ? [] : encoded.slice(-ENCODED_TAKEN);
  const others = uids.filter((uid) => !newest.heads.some((head) => head.uid === uid));
  const all = [...newest.heads, ...(await readHeads(stage, folder, others, SAMPLE))];
  return all.filter((head) => !head.isUnreadable && !isStub(head));
}

/** Text that stands in a field just as it was sent. */
export function plainText(head: Head, field: TextField): Known | undefined {
  if (field === 'from' || field === 'to' || field === 'cc') {
    const address = head.headers.addresses(field)[0]?.address ?? '';
    const word = longest(address.match(PLAIN_WORD));
    const asSent = head.headers.raw(field).trim();
    const isWellFormed = asSent === address || asSent.includes(`<${address}>`);
    return word && isWellFormed ? { whole: address, part: word.slice(1) } : undefined;
  }
  const { shown, sent } = textsOf(head, field);
  const word = longest(shown.match(PLAIN_WORD)?.filter((one) => sent.includes(one)));
  return word ? { whole: word, part: word.slice(1) } : undefined;
}

/** A word that is there only once the field is decoded. */
export function encodedWord(head: Head, field: TextField): string | undefined {
  const { shown, sent } = textsOf(head, field);
  const asSent = sent.toLowerCase();
  return longest(shown.match(ANY_WORD)?.filter((word) => !asSent.includes(word.toLowerCase())));
}

/** Only UTF-8 and ASCII count, since a sound server need not know every other charset. */
function textsOf({ headers, sections }: Head, field: TextField): { shown: string; sent: string } {
  if (field !== 'body' && field !== 'any') {
    const sent = headers.raw(field);
    return { shown: /[\x80-\xff]|=\?(?!utf-8\?)[\w-]+\?/i.test(sent) ? '' : headers.text(field), sent };
  }
  const parsed = parseMessage(sections.get('') ?? Buffer.alloc(0));
  const part = allParts(parsed.root).find(({ type, filename }) => /^text\/(plain|html)$/.test(type) && !filename);
  const isUsual =
    part && USUAL_CHARSET.test(part.parameters.get('charset') ?? '') && USUAL_ENCODING.test(part.encoding);
  if (!isUsual) return { shown: '', sent: '' };
  const decoded = decodedBytes(part, parsed.sections).toString().slice(0, 4_000);
  const text = part.type === 'text/html' ? decoded.replace(NOT_TEXT, ' ') : decoded;
  // The last word may be cut.
  const words = text.split(/\s/).slice(0, -1);
  const shown = words.filter((word) => !/\ufffd|[/@]/.test(word)).join(' ');
  return { shown, sent: parsed.sections.get(part.section)?.toString() ?? '' };
}

function longest(words: string[] | null | undefined): string | undefined {
  return words?.toSorted((a, b) => b.length - a.length)[0];
}
