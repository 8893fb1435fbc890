// Finds the messages of one folder that may match a filter, and says what the server's faults leave uncovered.

import type { Channel } from '../../imap/command.ts';
import { type Criterion, sortByArrival } from '../../imap/commands/search.ts';
import { orRefusal, Refusal } from '../../imap/failures.ts';
import { mapPaced } from '../../support/pacing.ts';
import type { Folder } from '../folder.ts';
import { type Head, readable, SUMMARY } from '../messages/heads.ts';
import { scan } from '../messages/scan.ts';
import { searchUids } from '../quirks/message-limit.ts';
import type { Stage } from '../stage.ts';
import { evaluate } from './evaluate.ts';
import { allOf, type Filter, leavesOf, mayBeInBody } from './filter.ts';
import { type Fault, type Faults, LINK_HEADERS, refusing, TEXT_FIELDS } from './keys.ts';
import { joined, narrow, type Plan } from './narrow.ts';

export interface Matches {
  uids: number[];
  /** The UIDs are in the order of results already. Otherwise they are lowest first. */
  isSorted: boolean;
  /** What finds them all again, and perhaps more. None if the server cannot narrow that by date. */
  criteria: Criterion[] | undefined;
}

const DOES: Record<Fault, string> = {
  refused: 'refuses part of this search',
  ignored: 'ignores what is searched for',
  'finds nothing': 'does not find text that is there',
  'whole words': 'matches whole words only',
  'only ascii': 'cannot search for non-ASCII text',
  undecoded: 'does not decode the text that it searches',
};

/** A search that is refused all the same is tried without its rarer keys, without its text, and then without its dates too. */
export async function findMatches(
  stage: Stage,
  folder: Folder,
  filter: Filter,
  known: Faults,
  scanSize: number,
): Promise<Matches & { plan: Plan; faults: Faults }> {
  const withUsualKeys = refusing(known, ['header', 'size']);
  const withoutText = refusing(withUsualKeys, [...TEXT_FIELDS, ...LINK_HEADERS]);
  const tried = new Set<string>();
  let refusal: Refusal | undefined;
  for (const faults of [known, withUsualKeys, withoutText, refusing(withoutText, ['date'])]) {
    const plan = narrow(filter, { account: folder.account, faults });
    const asked = JSON.stringify([plan.sure, plan.loose]);
    if (tried.has(asked)) continue;
    tried.add(asked);
    const found = await orRefusal(follow(stage, folder, plan, scanSize));
    if (folder.exists === 0) return { uids: [], isSorted: true, criteria: undefined, plan, faults };
    if (found instanceof Refusal) refusal ??= found;
    else return { ...found, criteria: faults.has('date') ? undefined : joined(plan.sure), plan, faults };
  }
  throw refusal;
}

export function whatServerDoes(faults: Fault[]): string {
  return `The server ${[...new Set(faults)].map((fault) => DOES[fault]).join(' and ')}`;
}

async function follow(stage: Stage, folder: Folder, plan: Plan, scanSize: number): Promise<Omit<Matches, 'criteria'>> {
  const channel = await stage.into(folder);
  const criteria = joined([...plan.loose.map(({ criterion }) => criterion), ...plan.sure]);
  const matches = plan.loose.length
    ? {
        uids: await withWhatWasMissed(stage, folder, plan, await searchUids(channel, criteria), scanSize),
        isSorted: false,
      }
    : await sortOrSearch(channel, criteria);
  if (plan.skipsBodies && folder.exists) {
    const sentence = `${whatServerDoes(plan.faults)}, so in $ the query was matched here against senders, recipients and subjects. Message bodies were not searched for it; the body argument does that.`;
    stage.gaps.note(folder, sentence);
  }
  return matches;
}

async function sortOrSearch(channel: Channel, criteria: Criterion[]): Promise<Omit<Matches, 'criteria'>> {
  const { server } = channel;
  if (server.has('SORT') && server.has('ESORT') && !server.messageLimit) {
    const uids = await orRefusal(sortByArrival(channel, criteria));
    if (!(uids instanceof Refusal)) return { uids, isSorted: true };
  }
  return { uids: await searchUids(channel, criteria), isSorted: false };
}

/** The server's hits, and those of the newest messages whose headers match though the server did not find them. */
async function withWhatWasMissed(
  stage: Stage,
  folder: Folder,
  plan: Plan,
  hits: number[],
  scanSize: number,
): Promise<number[]> {
  const loose = allOf(plan.loose.map(({ filter }) => filter));
  const onlyWholeWords = plan.faults.every((fault) => fault === 'whole words');
  if (!folder.exists || (onlyWholeWords && hits.length && leavesOf(loose).every(isAddress))) return hits;
  const isServersAlone = ({ filter }: Plan['loose'][number]): boolean => filter.kind === 'native';
  const [theirs, ours] = [plan.loose.filter(isServersAlone), plan.loose.filter((one) => !isServersAlone(one))];
  const missed: number[] = [];
  const uncovered: string[] = [];
  if (
    ours.some(({ filter }) =>
      leavesOf(filter).some((leaf) => leaf.kind === 'header' || (leaf.kind === 'text' && leaf.field !== 'body')),
    )
  ) {
    const [here, found] = [allOf(ours.map(({ filter }) => filter)), new Set(hits)];
    const criteria = joined([...plan.sure, ...theirs.map(({ criterion }) => criterion)]);
    const channel = await stage.into(folder);
    const among = criteria.length ? await searchUids(channel, criteria) : undefined;
    const { heads, isWhole } = await scan(stage, folder, { headerFields: SUMMARY.headerFields }, scanSize, among);
    const unfound = readable(
      stage,
      heads.filter(({ uid }) => !found.has(uid)),
      false,
    );
    const verdicts = await mapPaced(unfound, (head) => evaluate(here, { head }));
    const undecided = unfound.filter((_, n) => verdicts[n] === undefined);
    missed.push(...unfound.filter((_, n) => verdicts[n]).map(({ uid }) => uid));
    missed.push(...(await settledByServer(channel, ours, undecided)));
    if (!isWhole) uncovered.push(`in mail older than the newest ${scanSize} messages`);
  }
  if (mayBeInBody(loose)) uncovered.push('in message bodies');
  if (uncovered.length || theirs.length) {
    const where = theirs.length ? '' : ` ${uncovered.join(' or ')}`;
    const what = onlyWholeWords ? 'part of a word was not looked for' : 'matches may have been missed';
    stage.gaps.note(folder, `${whatServerDoes(plan.faults)}, so in $ ${what}${where}.`);
  }
  return [...hits, ...missed].sort((a, b) => a - b);
}

/** Of messages whose headers meet some of the filters, those in which the server finds the others. */
async function settledByServer(channel: Channel, loose: Plan['loose'], heads: Head[]): Promise<number[]> {
  const open = heads.map((head) => ({
    uid: head.uid,
    unmet: loose.filter(({ filter }) => !evaluate(filter, { head })),
  }));
  const partlyMet = open.filter(({ unmet }) => unmet.length < loose.length);
  const needed = [...new Set(partlyMet.flatMap(({ unmet }) => unmet))];
  const uidRange = {
    first: Math.min(...partlyMet.map(({ uid }) => uid)),
    last: Math.max(...partlyMet.map(({ uid }) => uid)),
  };
  const found = await Promise.all(
    needed.map(async ({ criterion }) => new Set(await searchUids(channel, [criterion], uidRange))),
  );
  return partlyMet
    .filter(({ uid, unmet }) => unmet.every((one) => found[needed.indexOf(one)]?.has(uid)))
    .map(({ uid }) => uid);
}

/** An address that the server has found is a whole one, and the person meant no other. */
function isAddress(filter: Filter): boolean {
  if (filter.kind === 'header') return !!filter.isExtra;
  return (
    filter.kind === 'text' && /^(from|to|cc|bcc)$/.test(filter.field) && /^[^\s@]+@[^\s@]+\.\w+$/.test(filter.text)
  );
}
