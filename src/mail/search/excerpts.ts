// Previews that are taken around the first match.

import { layOut } from '../../content/mime/shown-and-attached.ts';
import { readBodies, usableStructure } from '../../mailstore/messages/bodies.ts';
import type { Head } from '../../mailstore/messages/heads.ts';
import { phraseOf } from '../../mailstore/search/evaluate.ts';
import type { Text } from '../../mailstore/search/filter.ts';
import { slicesOf } from '../../mailstore/search/verify.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { sum } from '../../support/collections.ts';
import { EXCERPT_BYTES } from '../../support/limits.ts';
import { paced } from '../../support/pacing.ts';
import { characterBoundary, oneLine, shorten } from '../../support/text.ts';

/** The share of a preview that comes before the match. What follows a word mostly says more. */
const LEAD_SHARE = 0.25;
const LONGEST_PREVIEW = 2_000;

/** Text around a match, long enough for any preview. */
export interface Surroundings {
  before: string;
  after: string;
}

export async function firstMatchIn(slices: string[], texts: Text[]): Promise<Surroundings | undefined> {
  for (const slice of slices) {
    const text = slice.normalize('NFC');
    const at = await paced(() => firstIndex(text, texts));
    if (at >= 0)
      return {
        before: text.slice(Math.max(0, at - LONGEST_PREVIEW), at),
        after: text.slice(at, at + LONGEST_PREVIEW * 2),
      };
  }
  return undefined;
}

export function excerpt({ before, after }: Surroundings, chars: number): string {
  const flat = (text: string): string => text.replace(/^[> ]+/gm, '').replace(/\s+/g, ' ');
  const whole = flat(before).trimStart();
  const lead = whole.slice(characterBoundary(whole, Math.max(0, whole.length - Math.floor(chars * LEAD_SHARE))));
  return shorten(
    oneLine(`${lead.length < whole.length ? `…${lead.slice(lead.indexOf(' ') + 1)}` : lead}${flat(after)}`),
    chars,
  );
}

/** For the messages whose usual preview does not show a match with some words after it. */
export async function loadExcerpts(
  stage: Stage,
  previews: Map<Head, string>,
  texts: Text[],
  chars: number,
): Promise<Map<Head, string>> {
  let bytesLeft = EXCERPT_BYTES.page;
  const wanted = [...previews].flatMap(([head, preview]) => {
    const [at, root] = [firstIndex(preview, texts), usableStructure(head)];
    const bytes = root ? sum(layOut(root).blocks.map(({ part }) => part.size)) : head.size;
    const isShown = at >= 0 && (at < chars / 2 || !preview.endsWith('…'));
    if (!texts.length || isShown || bytes > Math.min(EXCERPT_BYTES.message, bytesLeft)) return [];
    bytesLeft -= bytes;
    return head;
  });
  const excerpts = new Map<Head, string>();
  for (const { message, body } of await readBodies(stage.aside(), wanted, 'none')) {
    const found = await firstMatchIn(slicesOf(body.text), texts);
    if (found) excerpts.set(message.head, excerpt(found, chars));
  }
  return excerpts;
}

function firstIndex(text: string, texts: Text[]): number {
  const places = texts.map((leaf) => phraseOf(leaf).indexIn(text)).filter((at) => at >= 0);
  return places.length ? Math.min(...places) : -1;
}
