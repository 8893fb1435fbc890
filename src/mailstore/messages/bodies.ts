import { type Body, renderBody } from '../../content/body.ts';
import type { LinkMode } from '../../content/html/link-addresses.ts';
import { parseMessage } from '../../content/mime/parse.ts';
import { allParts, hidesContent, isMultipart, type Part, type Sections } from '../../content/mime/part.ts';
import { type Layout, layOut, sectionOf } from '../../content/mime/shown-and-attached.ts';
import { UserError } from '../../support/errors.ts';
import { BODY_BYTES, DOWNLOAD_CHUNK_BYTES, PREVIEW_MAX_BYTES, RAW_MESSAGE_BYTES } from '../../support/limits.ts';
import { megabytes } from '../../support/text.ts';
import type { Folder, Head } from '../folder.ts';
import { download, fetchNeeds, type Need } from './sections.ts';

export interface Message extends Layout {
  head: Head;
  /** The sections in hand. With a server's tree these are the head's own. */
  sections: Sections;
  /** It was parsed here, so its sections are all in hand and their numbers mean nothing to the server. */
  isParsedHere: boolean;
  incomplete: string[];
}

/** Room for a server whose sizes are a little off; a section that comes back shorter than asked is whole. */
const SIZE_SLACK_BYTES = 64;
const STANDBY_BYTES = 8_000;

/** The server's tree, unless it is missing or hides content. */
export function usableStructure({ structure, size, headers }: Head): Part | undefined {
  if (!structure || hidesContent(structure, size)) return undefined;
  return /^multipart\//i.test(headers.raw('content-type')) && !isMultipart(structure) ? undefined : structure;
}

/** Works out what a message shows and what it has attached. Only a useless structure costs a download. */
export async function openMessage(folder: Folder, head: Head): Promise<Message> {
  const usable = usableStructure(head);
  const start = head.sections.get('');
  if (!usable && head.size <= RAW_MESSAGE_BYTES) {
    const raw =
      start && start.length === head.size
        ? start
        : await download(folder, head, '', head.size, RAW_MESSAGE_BYTES * 1.1);
    const { root, sections } = parseMessage(raw);
    return { head, ...layOut(root), sections, isParsedHere: true, incomplete: [] };
  }
  const tooLarge = `The server cannot describe this message's parts, and at ${megabytes(head.size)} it is over the ${megabytes(RAW_MESSAGE_BYTES)} limit for reading it whole. Open it in a mail app.`;
  if (!head.structure) throw new UserError(tooLarge);
  const layout = layOut(head.structure);
  if (start) adoptStart(head.structure, head.sections, start);
  const incomplete = usable ? [] : [tooLarge];
  if (layout.blocks.some(({ kind }) => kind === 'too-large')) {
    incomplete.push(`Text past ${megabytes(BODY_BYTES)} is not in the body. Read it with get_attachment.`);
  }
  return { head, ...layout, sections: head.sections, isParsedHere: false, incomplete };
}

/** Takes from the start of the raw message the parts that lie whole within it, where the server agrees on their size. */
function adoptStart(root: Part, sections: Sections, start: Buffer): void {
  const local = parseMessage(start);
  const localParts = new Map(allParts(local.root).map((part) => [`${part.section} ${part.type}`, part]));
  const adopt = (section: string, isWhole = true): void => {
    const bytes = local.sections.get(section);
    const reachesEnd = bytes && bytes.byteOffset + bytes.length === start.byteOffset + start.length;
    if (bytes && (isWhole || !reachesEnd)) sections.set(section, bytes);
  };
  adopt('HEADER', false);
  for (const part of allParts(root).filter((one) => !isMultipart(one))) {
    const twin = localParts.get(`${part.section} ${part.type}`);
    if (!twin) continue;
    if (twin.size === part.size) adopt(part.section);
    adopt(`${part.section}.MIME`, false);
    adopt(`${part.section}.HEADER`, false);
  }
}

/** What the body takes that is not in hand. */
export function bodyNeeds({ head, blocks, sections, isParsedHere }: Message): Need[] {
  if (isParsedHere) return [];
  return blocks.flatMap((block) => {
    // The plain text is shown only if the HTML has no words, so it is fetched only while it is cheap.
    const standby = block.kind === 'text' && block.standby && block.standby.size < STANDBY_BYTES ? [block.standby] : [];
    const own = { section: sectionOf(block), size: block.kind === 'forward' ? PREVIEW_MAX_BYTES : block.part.size };
    return [own, ...standby].flatMap(({ section, size }) =>
      section === undefined || sections.has(section) ? [] : { head, section, length: size + SIZE_SLACK_BYTES },
    );
  });
}

/** Fetches whole sections, together where it can. `extras` are wanted only as far as their length. */
export async function fetchWhole(folder: Folder, needs: Need[], extras: Need[] = []): Promise<void> {
  await fetchNeeds(folder, [...needs.filter(({ length }) => length <= DOWNLOAD_CHUNK_BYTES), ...extras]);
  for (const { head, section, length } of needs) {
    const got = head.sections.get(section)?.length ?? -1;
    const size = length - SIZE_SLACK_BYTES;
    const isWhole = got >= 0 && got < length && (got > 0 || size <= 2 || section.endsWith('HEADER'));
    if (!isWhole) head.sections.set(section, await download(folder, head, section, size, BODY_BYTES * 2));
  }
}

/** The bodies of several messages, in few round trips. One that has vanished meanwhile is an error. */
export async function readBodies(
  folder: Folder,
  heads: Head[],
  links: LinkMode,
): Promise<{ message: Message; body: Body }[]> {
  const messages: Message[] = [];
  for (const head of heads) messages.push(await openMessage(folder, head));
  await fetchWhole(folder, messages.flatMap(bodyNeeds));
  return messages.map((message) => ({ message, body: renderBody(message.blocks, message.sections, links) }));
}
