// Runs a search in every account of a call, and counts what it leaves out in junk and trash.
import { accountPlace } from '../../mailstore/gaps.ts';
import type { MailAccount } from '../../mailstore/mail-account.ts';
import { NoSuchMailbox } from '../../mailstore/mailboxes/names.ts';
import { BINS, type Bin } from '../../mailstore/mailboxes/scope.ts';
import { type HeadRequest, SUMMARY, SURVEY } from '../../mailstore/messages/heads.ts';
import { allOf, type Filter, hasLeaf, mayBeInBody } from '../../mailstore/search/filter.ts';
import { type Merged, merge } from '../../mailstore/search/merge.ts';
import { type Place, type Places, placesFor } from '../../mailstore/search/places.ts';
import {
  hasOwnLanguage,
  PageWanted,
  type Position,
  type Source,
  searchFolders,
} from '../../mailstore/search/source.ts';
import { namesIn, requiredNames, scanningFor, unfoundNames } from '../../mailstore/search/unfound-names.ts';
import type { FileSearch } from '../../mailstore/search/verify.ts';
import type { Stage } from '../../mailstore/stage.ts';
import { sum } from '../../support/collections.ts';
import { UserError } from '../../support/errors.ts';
import { EXACT_TOTAL_HITS, FINDING_SHARE, READING_SHARE } from '../../support/limits.ts';
import { type Call, inEachAccount } from '../call.ts';
import { readSearch, type SearchArguments } from './query.ts';

export interface Wish {
  limit: number | 'all';
  after?: Position | undefined;
  /** On a later page, the names that the first was scanned for, as bits in the order of the filter. */
  scannedNames?: number | undefined;
  /** What must hold beside the arguments. */
  also?: Filter[];
  forRows: HeadRequest;
  searchFiles: FileSearch | undefined;
}

export interface Findings extends Merged {
  sources: Source[];
  scannedNames: number;
  /** The heads have all that a row needs. */
  areWhole: boolean;
  alsoIn: Partial<Record<Bin, number>> | undefined;
  literal: string | undefined;
}

interface InAccount extends Places {
  filter: Filter;
  literal: string[];
}

export async function findMessages(call: Call, request: SearchArguments, wish: Wish): Promise<Findings> {
  // Mistakes that need no server are reported before one is asked.
  const { filter } = readSearch(request, true);
  const stage = call.stage.until(FINDING_SHARE);
  const accounts = await placesIn(call, stage, request, wish.also ?? []);
  const names = namesIn(filter);
  const run = (unfound: string[]): Promise<Findings> => search(call, stage, { accounts, filter, names, unfound }, wish);
  if (wish.scannedNames !== undefined)
    return run(names.filter((_, n) => Math.floor((wish.scannedNames ?? 0) / 2 ** n) % 2));

  const optional = names.filter((name) => !requiredNames(filter).includes(name));
  const byAccount = await Promise.all(accounts.map((places) => unfoundNames(stage, places, optional)));
  const unfound = optional.filter((name) => byAccount.every((own) => own.includes(name)));
  const findings = await run(unfound);
  const isEmpty = !findings.found.length && !findings.stoppedAt && !findings.alsoIn && stage.gaps.allowTotal;
  const wasScanned = findings.sources.some(({ faults }) => faults.length);
  return isEmpty && !wasScanned && optional.length < names.length
    ? run([...unfound, ...requiredNames(filter)])
    : findings;
}

async function placesIn(call: Call, stage: Stage, request: SearchArguments, also: Filter[]): Promise<InAccount[]> {
  let accountsWithout = 0;
  const read = async (account: MailAccount): Promise<InAccount[]> => {
    const { filter, isAnywhere, literal } = readSearch(
      request,
      await hasOwnLanguage(stage, account),
      account.stored.username,
    );
    return [{ ...(await placesFor(stage, account, allOf([filter, ...also]), isAnywhere)), filter, literal }];
  };
  const accounts = await inEachAccount(call, (account) =>
    read(account).catch((error) => {
      // An account without the named mailbox has nothing to search, as long as another has one.
      if (error instanceof NoSuchMailbox && ++accountsWithout < call.entries.length) return [];
      throw error;
    }),
  );
  stage.gaps.assertAny(accounts);
  return accounts;
}

async function search(
  call: Call,
  stage: Stage,
  { accounts, filter, names, unfound }: { accounts: InAccount[]; filter: Filter; names: string[]; unfound: string[] },
  wish: Wish,
): Promise<Findings> {
  const isSurvey = wish.limit === 'all' || unfound.length > 0 || hasLeaf(filter, 'last');
  const survey = { ...SURVEY, structure: mayBeInBody(filter) || hasLeaf(filter, 'attachment', 'filename') };
  const [forRows, forOthers] = isSurvey ? [survey, survey] : [wish.forRows, SUMMARY];
  const gather = async (
    own: Stage,
    wanted: PageWanted,
    placesOf: (account: InAccount) => Place[],
  ): Promise<Merged & { sources: Source[] }> => {
    const searches = accounts.map(async (account) => {
      const places = placesOf(account).map((place) => ({ ...place, filter: scanningFor(place.filter, unfound) }));
      const [{ folder } = {}] = places;
      if (!folder) return [];
      const inPlaces = async (): Promise<Source[]> => searchFolders(own, places, wanted, account.faults);
      return (await own.gaps.attempt(accountPlace(folder.account), 'searched', inPlaces)).flat();
    });
    const sources = (await Promise.all(searches)).flat();
    own.gaps.assertAny(sources);
    return { ...(await merge(own.until(READING_SHARE), sources, wanted, wish.searchFiles)), sources };
  };
  const countIn = async (bin: Bin): Promise<number> => {
    const aside = stage.aside();
    try {
      const wanted = new PageWanted(
        hasLeaf(filter, 'last') ? 1 : EXACT_TOTAL_HITS,
        undefined,
        forOthers,
        forOthers,
        false,
      );
      const { total, found } = await gather(aside, wanted, ({ leftOut }) => leftOut.get(bin) ?? []);
      return total ?? found.length;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      stage.gaps.note(bin, 'Not looked at: $, so there may be matches there too.', true);
      return 0;
    }
  };
  const wanted = new PageWanted(wish.limit, wish.after, forRows, forOthers, call.entries.length === 1);
  const [merged, ...counts] = await Promise.all([
    gather(stage, wanted, ({ searched }) => searched),
    ...(wish.scannedNames === undefined ? BINS.map(countIn) : []),
  ]);
  return {
    ...merged,
    scannedNames: sum(unfound.map((name) => 2 ** names.indexOf(name))),
    areWhole: !isSurvey,
    alsoIn: sum(counts) ? Object.fromEntries(BINS.map((bin, n) => [bin, counts[n] || undefined])) : undefined,
    literal: accounts.flatMap(({ literal }) => literal)[0],
  };
}
