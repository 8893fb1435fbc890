import { runJob } from '../../content/background/run.ts';
import type { Part } from '../../content/mime/part.ts';
import { type Block, layOut, sectionOf } from '../../content/mime/shown-and-attached.ts';
import type { Preview } from '../../content/text/preview.ts';
import { usableStructure } from '../../mailstore/messages/bodies.ts';
import { type Head, type HeadRequest, placeOf, SUMMARY } from '../../mailstore/messages/heads.ts';
import { countingNeeds } from '../../mailstore/messages/paper-clips.ts';
import { fetchNeeds, type Need } from '../../mailstore/messages/sections.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { PREVIEW_HTML_BYTES, PREVIEW_MAX_BYTES } from '../../support/limits.ts';
import { shorten } from '../../support/text.ts';

/** Blocks fetched at once for one preview: the first may be blank, as above a picture or a forward. */
const BLOCKS_AHEAD = 3;

function plainBytesFor(chars: number): number {
  return 300 + chars * 6;
}

/** Asks along for the start of the first part, which is all that the preview of plain mail needs. */
export function summaryRequest(previewChars: number): HeadRequest {
  return previewChars ? { ...SUMMARY, sections: [{ section: '1', length: plainBytesFor(previewChars) }] } : SUMMARY;
}

/** The first words of each message, looking further into those that start with none and may fit in `pageBytes`. */
export async function loadPreviews(
  stage: Stage,
  heads: Head[],
  chars: number,
  pageBytes = Number.POSITIVE_INFINITY,
): Promise<Map<Head, string>> {
  const previews = new Map<Head, string>();
  const steps = [
    { plain: plainBytesFor(chars), html: PREVIEW_HTML_BYTES },
    { plain: PREVIEW_HTML_BYTES, html: PREVIEW_MAX_BYTES },
    { plain: PREVIEW_MAX_BYTES, html: PREVIEW_MAX_BYTES },
  ];
  // Without a structure, the start of the message also tells what is attached.
  let pending = chars ? heads : heads.filter((head) => !usableStructure(head));
  const forCounts = heads.filter(usableStructure).flatMap(countingNeeds);
  for (const step of steps) {
    const failed = await fetchNeeds(stage, [...forCounts.splice(0), ...pending.flatMap((head) => needsOf(head, step))]);
    for (const head of failed)
      stage.gaps.note(placeOf(stage, head), 'Not previewed: $. The server cannot send its text.', true);
    const reading = (chars ? pending : [])
      .filter((head) => !failed.includes(head))
      .map(async (head) => {
        const { text, isWhole, isFinished, isOnlyQuoted } = await previewInHand(stage, head);
        previews.set(head, shorten(text, chars));
        // The last few characters of a cut part may be broken.
        return !isWhole && !isFinished && (isOnlyQuoted || text.length < chars + 10) ? [head] : [];
      });
    const unfinished = new Set((await Promise.all(reading)).flat());
    // Previews only grow, so those past a full page will not be shown.
    let room = pageBytes;
    pending = heads.filter((head) => {
      const mayFit = room > 0;
      room -= previews.get(head)?.length ?? 0;
      return mayFit && unfinished.has(head);
    });
  }
  return previews;
}

function needsOf(head: Head, step: { plain: number; html: number }): Need[] {
  const root = usableStructure(head);
  const need = (section: string | undefined, size: number, window: number): Need[] => {
    const length = Math.min(size, window);
    return section === undefined || (head.sections.get(section)?.length ?? 0) >= length
      ? []
      : [{ head, section, length }];
  };
  if (!root) return need('', head.size || step.html, step.html);
  const blocks = layOut(root).blocks.slice(0, BLOCKS_AHEAD);
  const enough = blocks.findIndex(
    ({ kind, part }) => kind === 'text' && part.type === 'text/plain' && part.size > step.plain,
  );
  return blocks.slice(0, enough < 0 ? undefined : enough + 1).flatMap((block) => {
    const { kind, part } = block;
    if (kind === 'forward')
      return head.sections.has(sectionOf(block) ?? '') ? [] : need(sectionOf(block), step.html, step.html);
    const forText = part.type === 'text/html' ? step.html : step.plain;
    const window = kind === 'calendar' ? PREVIEW_MAX_BYTES : forText;
    const standby = kind === 'text' && block.standby ? need(block.standby.section, block.standby.size, step.plain) : [];
    return [...need(sectionOf(block), part.size, window), ...standby];
  });
}

async function previewInHand({ signal }: Stage, head: Head): Promise<Preview & { isWhole: boolean }> {
  const root = usableStructure(head);
  if (!root) {
    const raw = head.sections.get('') ?? Buffer.alloc(0);
    const parsed = await runJob(signal, 'parseMessage', raw);
    const preview = await runJob(signal, 'renderPreview', layOut(parsed.root).blocks, parsed.sections);
    return { ...preview, isWhole: raw.length >= head.size };
  }
  const blocks = layOut(root).blocks.slice(0, BLOCKS_AHEAD);
  const isCut = (part: Part): boolean => (head.sections.get(part.section)?.length ?? 0) < part.size;
  const cut = blocks.findIndex(({ kind, part }: Block) => (kind === 'text' || kind === 'calendar') && isCut(part));
  const inHand = cut < 0 ? blocks : blocks.slice(0, cut + 1);
  return { ...(await runJob(signal, 'renderPreview', inHand, head.sections)), isWhole: cut < 0 };
}
