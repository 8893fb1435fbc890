// Decides here what the server could not.

import { mapPaced } from '../../support/pacing.ts';
import { oneLine } from '../../support/text.ts';
import { readBodies } from '../messages/bodies.ts';
import { type Head, placeOf, readable } from '../messages/heads.ts';
import { countingNeeds, uuencodingNeeds } from '../messages/paper-clips.ts';
import { fetchNeeds } from '../messages/sections.ts';
import type { Stage } from '../stage.ts';
import { evaluate, type Filter, leavesOf } from './filter.ts';

/** Bodies are read only where the headers do not settle it. */
export async function passing(stage: Stage, filter: Filter, candidates: Head[]): Promise<Head[]> {
  const heads = readable(stage, candidates, false);
  if (leavesOf(filter).some(({ kind }) => kind === 'attachment')) {
    await fetchNeeds(stage, [...heads.flatMap(countingNeeds), ...heads.flatMap(uuencodingNeeds)]);
  }
  const verdicts = new Map(await mapPaced(heads, (head) => [head, evaluate(filter, head)] as const));
  const undecided = heads.filter((head) => verdicts.get(head) === undefined);
  await mapPaced(await readBodies(stage, undecided, 'all', false), ({ message, body }) => {
    const text = oneLine([body.text, ...message.attachments.map(({ part }) => part.filename)].join(' '));
    verdicts.set(message.head, evaluate(filter, message.head, text));
    if (message.incomplete.length && !verdicts.get(message.head))
      stage.gaps.note(placeOf(stage, message.head), 'Not wholly checked: $, which is too large. It may match.');
  });
  return heads.filter((head) => verdicts.get(head));
}
