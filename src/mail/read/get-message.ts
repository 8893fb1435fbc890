import type { Body } from '../../content/body.ts';
import type { Address } from '../../content/mime/addresses.ts';
import { Headers } from '../../content/mime/headers.ts';
import { charsetHintOf } from '../../content/mime/part.ts';
import { authorOf, ORIGINAL_HEADERS } from '../../content/trust/author.ts';
import { openMessage, readBody } from '../../mailstore/messages/bodies.ts';
import { type Head, SUMMARY } from '../../mailstore/messages/heads.ts';
import { download } from '../../mailstore/messages/sections.ts';
import { webAddressOf } from '../../mailstore/messages/web-address.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { BODY_BYTES, MESSAGE_START_BYTES } from '../../support/limits.ts';
import { scaledToResult } from '../../support/settings.ts';
import { type AttachmentRow, attachmentRows, listingNeeds } from '../attachments/attachment-list.ts';
import { withPackedContent } from '../attachments/packed-content.ts';
import type { Call } from '../call.ts';
import { idOf } from '../results/ids.ts';
import { keyOf, PageCache } from '../results/page-cache.ts';
import { assertOffset, jsonBytes, roomBeside, rowsWithin, textWithin } from '../results/paging.ts';
import { dateOf, labelsOf } from '../results/summary.ts';
import { locate, type MessageAddress } from './locate.ts';
import { warningsOf } from './warnings.ts';

interface MessageRequest extends MessageAddress {
  offset: number;
  links: 'auto' | 'all';
  all_headers?: boolean;
}

export interface MessagePage extends Details {
  account?: string;
  id: string;
  mailbox: string;
  labels?: string[];
  body?: string;
  next_offset?: number;
  hidden_chars?: number;
  warnings?: string[];
  url?: string;
  note?: string;
  incomplete?: string[];
}

interface Details {
  headers?: Record<string, string>;
  attachments?: AttachmentRow[];
}

/** A piece of a header, or an attachment: the units in which too many of them are paged. */
type Detail = [name: string, text: string] | AttachmentRow;

interface Reading {
  body: Body;
  details: Detail[];
  warnings: string[] | undefined;
  incomplete: string[];
}

const USUAL_HEADERS = ['from', 'to', 'cc', 'bcc', 'reply-to', 'subject', 'date', 'message-id'];
/** The most that headers and attachments take of the first page. */
const DETAIL_BYTES = 16_000;
const ACCOUNT_BYTES = 80;
const HEADER_PIECE_CHARS = 1_000;
export const LINKS_NOTE = "Some links' addresses are left out; get_message with links: all gives them.";
const DETAILS_NOTE = 'More headers or attachments follow on the pages after the body.';

const readings = new PageCache<Reading>();

export async function getMessage(call: Call, request: MessageRequest): Promise<MessagePage> {
  return (await loadMessage(call, request))(roomBeside({}));
}

/** Gives the page at the request's offset, in so many bytes if it can. */
export async function loadMessage(call: Call, request: MessageRequest): Promise<(room: number) => MessagePage> {
  const start = request.offset ? [] : [{ section: '', length: MESSAGE_START_BYTES }];
  const head = await locate(call, request, { ...SUMMARY, sections: start });
  const key = keyOf(head, request.links, request.all_headers);
  const reading = (request.offset ? readings.get(key) : undefined) ?? (await read(call.stage, head, request));
  return (room) => {
    const page = pageOf(reading, head, request.offset, room);
    if (page.next_offset) readings.set(key, reading, reading.body.text.length * 2);
    return call.hasSeveralAccounts ? { account: head.folder.account.name, ...page } : page;
  };
}

async function read(stage: Stage, head: Head, { links, all_headers }: MessageRequest): Promise<Reading> {
  const message = await openMessage(stage, head);
  const [own, block] = await Promise.all([
    readBody(stage, message, links, listingNeeds(message)),
    message.sections.get('HEADER') ?? download(stage, head, { section: 'HEADER', size: 0, limit: BODY_BYTES }),
  ]);
  const { body, filesIn, incomplete } = await withPackedContent(stage, message, own);
  const headers = new Headers(block, charsetHintOf(head.structure));
  const usual = [...USUAL_HEADERS, ...otherSenders(headers)];
  const names = new Set([...usual, ...(all_headers ? headers.names() : [])]);
  const textOf = (name: string): string | undefined => {
    if (name === 'date') return dateOf(head);
    return usual.includes(name) ? headers.text(name) : headers.allText(name);
  };
  const pieces = [...names].flatMap((name) => {
    const text = textOf(name);
    const parts = text?.match(new RegExp(`.{1,${scaledToResult(HEADER_PIECE_CHARS)}}`, 'gsu')) ?? [];
    return parts.map((part, n) => ({
      detail: [name, part] satisfies Detail,
      isFirst: n === 0 && usual.includes(name),
    }));
  });
  const those = (isFirst: boolean): Detail[] =>
    pieces.filter((piece) => piece.isFirst === isFirst).map(({ detail }) => detail);
  return {
    body,
    details: [...those(true), ...attachmentRows(message, body, filesIn), ...those(false)],
    warnings: warningsOf(head, headers, body),
    incomplete: [...incomplete, ...(stage.gaps.sentences() ?? [])],
  };
}

/** The headers that name someone who had a hand in sending it and is not in From. A list's Sender is only the list. */
function otherSenders(headers: Headers): string[] {
  const known = new Set(headers.addresses('from').map(({ address }) => address.toLowerCase()));
  const names = [
    ...(authorOf(headers) ? ORIGINAL_HEADERS : []),
    ...(headers.raw('list-id') ? [] : ['sender']),
    'resent-from',
  ];
  const isNew = ({ address }: Address): boolean => known.size < known.add(address.toLowerCase()).size;
  return names.filter((name) => headers.addresses(name).some(isNew));
}

/** Offsets count the body's characters, and past its end, the details that the first page had no room for. */
function pageOf(
  { body, details, warnings, incomplete }: Reading,
  head: Head,
  offset: number,
  room: number,
): MessagePage {
  const beside = (fields: object): number => Math.max(0, room - jsonBytes(fields) - ACCOUNT_BYTES);
  const opening = rowsWithin(details, scaledToResult(DETAIL_BYTES));
  const overflow = details.slice(opening.length);
  const length = body.text.length + overflow.length;
  assertOffset(offset, length);
  const notes = [body.linksShortened && LINKS_NOTE, overflow.length > 0 && offset === 0 && DETAILS_NOTE];
  const start = { id: idOf(head), mailbox: head.folder.mailbox.name, labels: offset ? undefined : labelsOf(head) };
  const end = {
    hidden_chars: body.hidden || undefined,
    warnings,
    url: offset ? undefined : webAddressOf(head),
    note: notes.filter(Boolean).join(' ') || undefined,
    incomplete: incomplete.length ? incomplete : undefined,
  };
  const next = (reached: number): number | undefined => (reached < length ? reached : undefined);
  // An empty body still takes the first page, which offset 0 must mean.
  if (offset > 0 && offset >= body.text.length) {
    const shown = rowsWithin(
      overflow.slice(offset - body.text.length),
      beside({ ...start, ...end, headers: {}, attachments: [] }),
    );
    return { ...start, ...gather(shown), next_offset: next(offset + shown.length), ...end };
  }
  const extra = body.text ? [] : overflow.slice(0, 1);
  const { headers, attachments } = gather(offset ? [] : [...opening, ...extra]);
  const text = textWithin(body.text, offset, beside({ ...start, headers, attachments, body: '', ...end }));
  return {
    ...start,
    headers,
    body: text || undefined,
    attachments,
    next_offset: next(offset + text.length + extra.length),
    ...end,
  };
}

function gather(details: Detail[]): Details {
  const headers = new Map<string, string>();
  const attachments: AttachmentRow[] = [];
  for (const detail of details) {
    if (Array.isArray(detail)) headers.set(detail[0], (headers.get(detail[0]) ?? '') + detail[1]);
    else attachments.push(detail);
  }
  return {
    headers: headers.size ? Object.fromEntries(headers) : undefined,
    attachments: attachments.length ? attachments : undefined,
  };
}
