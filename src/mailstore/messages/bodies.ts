// What messages show and what they have attached, with as little downloaded as possible.
import { runJob } from '../../content/background/run.ts';
import type { Body } from '../../content/body.ts';
import type { LinkMode } from '../../content/html/links.ts';
import { parseMessage } from '../../content/mime/parse.ts';
import { allParts, hidesContent, isMultipart, type Part, type Sections } from '../../content/mime/part.ts';
import { type Layout, layOut, sectionOf } from '../../content/mime/shown-and-attached.ts';
import { BODY_BYTES, DOWNLOAD_CHUNK_BYTES, PREVIEW_MAX_BYTES, RAW_MESSAGE_BYTES } from '../../support/limits.ts';
import { megabytes } from '../../support/text.ts';
import type { Stage } from '../stage.ts';
import { type Head, placeOf, readable } from './heads.ts';
import { download, fetchNeeds, MessageFailure, type Need, NoSuchMessage, unreadable } from './sections.ts';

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
export async function openMessage(stage: Stage, head: Head): Promise<Message> {
  const usable = usableStructure(head);
  const start = head.sections.get('');
  if (!usable && head.size <= RAW_MESSAGE_BYTES) {
    const raw =
      start && start.length === head.size
        ? start
        : await download(stage, head, { section: '', size: head.size, limit: RAW_MESSAGE_BYTES * 1.1 });
    const { root, sections } = await runJob(stage.signal, 'parseMessage', raw);
    return { head, ...layOut(root), sections, isParsedHere: true, incomplete: [] };
  }
  const tooLarge = `The server cannot describe this message's parts, and at ${megabytes(head.size)} it is over the ${megabytes(RAW_MESSAGE_BYTES)} limit for reading it whole. Open it in a mail app.`;
  if (!head.structure) throw new MessageFailure(tooLarge);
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
function bodyNeeds({ head, blocks, sections, isParsedHere }: Message): Need[] {
  if (isParsedHere) return [];
  return blocks.flatMap((block) => {
    // The plain text is shown only if the HTML has no words, so it is fetched only while it is cheap.
    const standby = block.kind === 'text' && block.standby && block.standby.size < STANDBY_BYTES ? [block.standby] : [];
    const own = { section: sectionOf(block), size: block.kind === 'forward' ? PREVIEW_MAX_BYTES : block.part.size };
    // A preview leaves only the start of a part in hand.
    const isInHand = (section: string, size: number): boolean =>
      (sections.get(section)?.length ?? -1) >= (block.kind === 'forward' ? 0 : size);
    return [own, ...standby].flatMap(({ section, size }) =>
      section === undefined || isInHand(section, size) ? [] : { head, section, length: size + SIZE_SLACK_BYTES },
    );
  });
}

/** Fetches what is small enough for all the messages together. Returns the heads that the server failed on. */
function fetchTogether(stage: Stage, needs: Need[], extras: Need[] = []): Promise<Head[]> {
  return fetchNeeds(stage, [...needs.filter(({ length }) => length <= DOWNLOAD_CHUNK_BYTES), ...extras]);
}

/** Downloads what did not come whole, and draws the body. */
async function finish(stage: Stage, message: Message, needs: Need[], links: LinkMode): Promise<Body> {
  for (const { head, section, length } of needs) {
    const got = head.sections.get(section)?.length ?? -1;
    const size = length - SIZE_SLACK_BYTES;
    const isWhole = got >= 0 && got < length && (got > 0 || size <= 2 || section.endsWith('HEADER'));
    if (!isWhole) head.sections.set(section, await download(stage, head, { section, size, limit: BODY_BYTES * 2 }));
  }
  return runJob(stage.signal, 'renderBody', message.blocks, message.sections, links, message.attachments);
}

/** `extras` come along, and are wanted only as far as their length. */
export async function readBody(stage: Stage, message: Message, links: LinkMode, extras: Need[]): Promise<Body> {
  const needs = bodyNeeds(message);
  await fetchTogether(stage, needs, extras);
  return finish(stage, message, needs, links);
}

/**
 * The bodies of many messages at once. One that cannot be read is a gap, and `isCounted` says that a total includes it
 * rightly.
 */
export async function readBodies(
  stage: Stage,
  heads: Head[],
  links: LinkMode,
  isCounted = true,
): Promise<{ message: Message; body: Body }[]> {
  const unlessFailing = async <T>(head: Head, work: () => Promise<T>): Promise<T[]> => {
    try {
      return [await work()];
    } catch (error) {
      if (!(error instanceof MessageFailure)) throw error;
      stage.gaps.fail(placeOf(stage, head), 'read', error, isCounted && !(error instanceof NoSuchMessage));
      return [];
    }
  };
  const opening = readable(stage, heads, isCounted).map((head) => unlessFailing(head, () => openMessage(stage, head)));
  const needsOf = new Map((await Promise.all(opening)).flat().map((message) => [message, bodyNeeds(message)]));
  const failed = await fetchTogether(stage, [...needsOf.values()].flat());
  const reading = [...needsOf].map(([message, needs]) =>
    unlessFailing(message.head, async () => {
      if (failed.includes(message.head)) throw unreadable();
      return { message, body: await finish(stage, message, needs, links) };
    }),
  );
  return (await Promise.all(reading)).flat();
}
