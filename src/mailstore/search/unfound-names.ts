// Servers do not ignore accents. A name that one does not find may have some that were not typed, and is sought here.
import { orRefusal, Refusal } from '../../imap/failures.ts';
import { groupBy } from '../../support/collections.ts';
import { searchUids } from '../quirks/message-limit.ts';
import type { Stage } from '../stage.ts';
import { anyOf, conjunctsOf, type Filter, leavesOf, mapLeaves, type Text } from './filter.ts';
import type { Places } from './places.ts';
import { translate } from './translate.ts';

function isName(leaf: Filter): leaf is Text {
  return (
    leaf.kind === 'text' &&
    /^(from|to|cc|bcc)$/.test(leaf.field) &&
    !leaf.matchCase &&
    /^[\p{L} ,'’-]*[a-z][\p{L} ,'’-]*$/iu.test(leaf.text)
  );
}

/** Each name of a filter once, in order. */
export function namesIn(filter: Filter): string[] {
  return [
    ...new Set(
      leavesOf(filter)
        .filter(isName)
        .map(({ text }) => text),
    ),
  ];
}

/** The names that every match must have. A search that finds anything has found those. */
export function requiredNames(filter: Filter): string[] {
  const isOneName = (part: Filter): boolean =>
    part.kind !== 'not' &&
    leavesOf(part).every((leaf) => leaf.kind === 'header' || isName(leaf)) &&
    namesIn(part).length === 1;
  return conjunctsOf(filter).filter(isOneName).flatMap(namesIn);
}

/** Those of `names` that the server finds in none of the places. */
export async function unfoundNames(
  stage: Stage,
  { searched: places, faults }: Places,
  names: string[],
): Promise<string[]> {
  const found = new Set<string>();
  const searches = places.flatMap(({ folder, filter }) =>
    [...groupBy(leavesOf(filter).filter(isName), ({ text }) => text)].map(async ([name, leaves]) => {
      const { criterion } = names.includes(name) ? translate(anyOf(leaves), { account: folder.account, faults }) : {};
      const uids = criterion && (await orRefusal(searchUids(await stage.into(folder), [criterion])));
      if (uids && !(uids instanceof Refusal) && uids.length) found.add(name);
    }),
  );
  await Promise.allSettled(searches);
  return names.filter((name) => !found.has(name));
}

export function scanningFor(filter: Filter, names: string[]): Filter {
  return mapLeaves(filter, (leaf) => (isName(leaf) && names.includes(leaf.text) ? { ...leaf, isUnfound: true } : leaf));
}
