import { BODY_BYTES, INVITATION_BYTES, INVITATIONS_SHOWN } from '../../support/limits.ts';
import { allParts, isMessage, isMultipart, isSmimeWrapper, leavesOf, type Part, subsection } from './part.ts';

/** One thing that a mail app draws, top to bottom. */
export type Block =
  | { kind: 'text'; part: Part; standby?: Part }
  | { kind: 'calendar' | 'forward' | 'encrypted' | 'too-large' | 'unshown'; part: Part };

export interface Attachment {
  part: Part;
  /** Drawn within the message, or a signature: listed, but no reason to show a paper clip. */
  inline: boolean;
  /** A picture within the text. It is `inline` unless `judgedAttachments` finds that it was sent. */
  isInText: boolean;
  /** The number of blocks that are drawn before it. */
  place: number;
}

export interface Layout {
  blocks: Block[];
  attachments: Attachment[];
}

const BODY_TYPE = /^text\/(plain|html|enriched|richtext|(x-)?markdown)$/;
const REPORT_TYPE =
  /^(message\/(global-)?(delivery-status|disposition-notification|feedback-report|headers)|text\/rfc822-headers)$/;
const SIGNATURE_TYPE = /^application\/((x-)?pkcs7-signature|pgp-signature|pgp-encrypted|applefile)$/;

/** Decides from the tree alone what is shown and what is attached, so that nothing else need be downloaded. */
export function layOut(root: Part): Layout {
  const blocks: Block[] = [];
  const attachments: Attachment[] = [];
  const setAside: Attachment[] = [];
  let [bytesLeft, invitationsLeft] = [BODY_BYTES, INVITATIONS_SHOWN];
  const hasHtml = allParts(root).some(({ type }) => type === 'text/html');

  function attach(part: Part, isRelated = false): void {
    const isReferred = isRelated || (hasHtml && !!part.contentId && !isAttached(part));
    const isInText = part.type.startsWith('image/') && isReferred;
    const isExtra = SIGNATURE_TYPE.test(part.type) || (isCalendar(part) && !part.filename);
    const list = isSetAsideText(part) ? setAside : attachments;
    list.push({ part, inline: isInText || isExtra, isInText, place: blocks.length });
  }

  function show(part: Part): void {
    if (part.size > bytesLeft) {
      blocks.push({ kind: 'too-large', part });
      attach(part);
      return;
    }
    bytesLeft -= part.size;
    blocks.push({ kind: 'text', part });
  }

  function walkAlternative(part: Part): void {
    const has = (type: RegExp) => (child: Part) =>
      allParts(child).some((leaf) => type.test(leaf.type) && leaf.size > 0);
    const { children } = part;
    const chosen = [/^text\/html$/, /^text\/plain$/, BODY_TYPE]
      .map((type) => children.findLast(has(type)))
      .find(Boolean);
    const before = blocks.length;
    if (chosen) walk(chosen);
    const first = blocks[before];
    const plain = children.find((child) => child !== chosen && child.type === 'text/plain' && child.size <= bytesLeft);
    if (first?.kind === 'text' && plain && blocks.length === before + 1) first.standby = plain;
    // Files and invitations can sit in the alternatives that are not shown.
    for (const leaf of children.filter((child) => child !== chosen).flatMap(leavesOf)) {
      if (!leaf.type.startsWith('text/') || leaf.filename || isCalendar(leaf)) walkFile(leaf, false);
    }
  }

  function walkFile(part: Part, isRelated: boolean): void {
    attach(part, isRelated);
    const isShownCalendar = isCalendar(part) && part.size <= INVITATION_BYTES && invitationsLeft-- > 0;
    if (isShownCalendar) blocks.push({ kind: 'calendar', part });
    else if ((isCalendar(part) || part.isUnopened) && blocks.at(-1)?.kind !== 'unshown')
      blocks.push({ kind: 'unshown', part });
    if (isSmimeWrapper(part)) blocks.push({ kind: 'encrypted', part });
    if (isMessage(part) && part.children[0]) {
      blocks.push({ kind: 'forward', part });
      walk(part.children[0]);
    }
  }

  function walk(part: Part, isRelated = false): void {
    if (part.type === 'multipart/alternative') {
      walkAlternative(part);
    } else if (isMultipart(part)) {
      // Exchange rewrites the type of PGP/MIME, and keeps its parts.
      if (part.type === 'multipart/encrypted' || part.children.some(({ type }) => type === 'application/pgp-encrypted'))
        blocks.push({ kind: 'encrypted', part });
      const start = part.parameters.get('start')?.replace(/[<>]/g, '');
      const main = part.children.find((child) => start && child.contentId === start) ?? part.children[0];
      for (const child of part.children) walk(child, part.type === 'multipart/related' && child !== main);
    } else if (REPORT_TYPE.test(part.type) || isBodyText(part, isRelated, blocks.length === 0)) {
      show(part);
    } else {
      walkFile(part, isRelated);
    }
  }

  walk(root);
  return { blocks, attachments: [...attachments, ...setAside] };
}

/** The sections that drawing a block takes. */
export function sectionOf({ kind, part }: Block): string | undefined {
  if (kind === 'forward') return subsection(part.section, 'HEADER');
  return kind === 'text' || kind === 'calendar' ? part.section : undefined;
}

function isAttached(part: Part): boolean {
  return part.disposition === 'attachment';
}

/** Text of an unknown disposition is attached (RFC 2183). It is listed last, so that no other index depends on it. */
function isSetAsideText({ type, disposition, parameters }: Part): boolean {
  return BODY_TYPE.test(type) && /^(?!inline$|attachment$)[\w-]+$/.test(disposition) && !parameters.has('name');
}

function isCalendar(part: Part): boolean {
  return /^(text\/(x-v)?calendar|application\/ics)$/.test(part.type) || /\.ics$/i.test(part.filename ?? '');
}

function isBodyText(part: Part, isRelated: boolean, isFirst: boolean): boolean {
  if (!BODY_TYPE.test(part.type) || isAttached(part) || (isRelated && part.contentId)) return false;
  if (isSetAsideText(part)) return isFirst && !part.filename;
  return !part.filename || (isFirst && (part.disposition === 'inline' || part.section === '1'));
}
