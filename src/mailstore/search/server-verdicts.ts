// Where a filter is decided here, the server is still asked about its parts, so that few bodies need reading.
import type { Criterion } from '../../imap/commands/search.ts';
import { orRefusal, Refusal } from '../../imap/failures.ts';
import { UIDS_PER_COMMAND } from '../../support/limits.ts';
import type { Folder } from '../folder.ts';
import { searchUids } from '../quirks/message-limit.ts';
import type { Stage } from '../stage.ts';
import { conjunctsOf, type Filter, isBodyText, leavesOf } from './filter.ts';
import { type Searcher, translate } from './translate.ts';

/** Whether the message with a UID meets a filter, where the server has said. */
export type Verdicts = (uid: number, filter: Filter) => boolean | undefined;

/** About the leaves of `rest` that headers do not settle, and if `withWhole`, about `rest` itself. */
export async function askAbout(
  stage: Stage,
  folder: Folder,
  searcher: Searcher,
  { rest, uids, withWhole }: { rest: Filter; uids: number[]; withWhole: boolean },
): Promise<Verdicts> {
  const channel = await stage.into(folder);
  const among = uids.length <= UIDS_PER_COMMAND ? [{ uids }] : [];
  const asked = new Map<string, Promise<Set<number> | undefined>>();
  const find = (criterion: Criterion | undefined): Promise<Set<number> | undefined> | undefined => {
    const key = JSON.stringify(criterion);
    if (criterion && !asked.has(key))
      asked.set(
        key,
        orRefusal(searchUids(channel, [...among, criterion])).then((found) =>
          found instanceof Refusal ? undefined : new Set(found),
        ),
      );
    return asked.get(key);
  };
  const filters = [
    ...leavesOf(rest).filter((leaf) => isBodyText(leaf) || leaf.kind === 'native'),
    ...(withWhole ? [rest] : []),
  ];
  const answers = filters.map(async (filter) => {
    const { criterion, mayMiss, proof } = translate(
      filter.kind === 'text' ? { ...filter, inFiles: false } : filter,
      searcher,
    );
    const narrowedAlready = conjunctsOf(rest).includes(filter) && !(filter.kind === 'text' && filter.inFiles);
    const isWhole = filter.kind === 'native' || (!mayMiss && !narrowedAlready && leavesOf(filter).length === 1);
    const [certain, possible] = await Promise.all([find(proof), find(isWhole ? criterion : undefined)]);
    return [filter, { certain, possible }] as const;
  });
  const known = new Map(await Promise.all(answers));
  return (uid, filter) => {
    const { certain, possible } = known.get(filter) ?? {};
    return certain?.has(uid) || (possible?.has(uid) === false ? false : undefined);
  };
}
