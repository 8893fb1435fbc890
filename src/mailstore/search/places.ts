// Which folders a filter is searched in, and what it asks of each.
import type { Folder } from '../folder.ts';
import type { MailAccount } from '../mail-account.ts';
import { foldersNamed } from '../mailboxes/listing.ts';
import { ROLES } from '../mailboxes/mailbox.ts';
import { NoSuchMailbox, roleMeantBy } from '../mailboxes/names.ts';
import { BINS, type Bin, binOf, everywhere } from '../mailboxes/scope.ts';
import { searchFaults } from '../quirks/search/faults.ts';
import type { Stage } from '../stage.ts';
import { allOf, anyOf, conjunctsOf, type Filter, leavesOf, mapLeaves, neverHolds, soughtIn } from './filter.ts';
import type { Faults } from './keys.ts';

export interface Place {
  folder: Folder;
  filter: Filter;
  /** The search named it, so it is searched whatever it holds. */
  isNamed: boolean;
  /** Its matches are only counted, which is worth less of a scan. */
  isLeftOut?: boolean;
}

export interface Places {
  searched: Place[];
  /** Junk and trash, where the search leaves them out. */
  leftOut: Map<Bin, Place[]>;
  /** Of their server. */
  faults: Faults;
}

export async function placesFor(
  stage: Stage,
  account: MailAccount,
  filter: Filter,
  isAnywhere: boolean,
): Promise<Places> {
  const names = [...new Set(leavesOf(filter).flatMap((leaf) => (leaf.kind === 'mailbox' ? leaf.name : [])))];
  const isRequired = (name: string): boolean =>
    conjunctsOf(filter).some((one) => one.kind === 'mailbox' && one.name === name);
  const find = (name: string): Promise<Folder[]> =>
    foldersNamed(stage, account, name).catch((error) => {
      // A role that no mailbox has holds no mail, and is no misspelling.
      const isRole = ROLES.some((role) => role !== 'all' && role === roleMeantBy(name));
      if (error instanceof NoSuchMailbox && isRole && !isRequired(name)) return [];
      throw error;
    });
  const named = new Map(await Promise.all(names.map(async (name) => [name, await find(name)] as const)));
  const foldersOf = (leaves: Filter[]): Folder[] =>
    leaves.flatMap((leaf) => (leaf.kind === 'mailbox' && named.get(leaf.name)) || []);
  const isAmong = (folders: Folder[], { mailbox }: Folder): boolean =>
    folders.some((other) => other.mailbox.path === mailbox.path);
  const sought = foldersOf(soughtIn(filter));
  const placesOf = (folders: Folder[]): Place[] =>
    [...new Map(folders.map((folder) => [folder.mailbox.path, folder])).values()]
      .map((folder) => {
        const settled = (leaf: Filter): Filter => {
          if (leaf.kind === 'mailbox') return isAmong(foldersOf([leaf]), folder) ? allOf([]) : anyOf([]);
          return leaf.kind === 'mine' && /^(sent|drafts)$/.test(folder.mailbox.role ?? '') ? allOf([]) : leaf;
        };
        return { folder, filter: mapLeaves(filter, settled), isNamed: isAmong(sought, folder) };
      })
      .filter((place) => !neverHolds(place.filter));
  if (foldersOf(conjunctsOf(filter)).length)
    return { searched: placesOf(sought), leftOut: new Map(), faults: await searchFaults(stage, sought) };

  const all = await everywhere(stage, account, BINS);
  const bins = await Promise.all(
    all.map((folder) => (isAnywhere || isAmong(sought, folder) ? undefined : binOf(stage, folder))),
  );
  const inBin = (bin: Bin | undefined): Folder[] => all.filter((_, n) => bins[n] === bin);
  return {
    searched: placesOf([...inBin(undefined), ...sought]),
    leftOut: new Map(BINS.map((bin) => [bin, placesOf(inBin(bin)).map((place) => ({ ...place, isLeftOut: true }))])),
    faults: await searchFaults(stage, all),
  };
}
