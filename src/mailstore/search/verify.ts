// Decides here what the server could not, reading no more of a message than that takes.
import { groupBy, sum } from '../../support/collections.ts';
import { SCAN_BODIES, SCAN_FILES } from '../../support/limits.ts';
import { mapPaced } from '../../support/pacing.ts';
import { readBodies } from '../messages/bodies.ts';
import { type Head, placeOf } from '../messages/heads.ts';
import { attachedNames, countingNeeds, uuencodingNeeds } from '../messages/paper-clips.ts';
import { fetchNeeds } from '../messages/sections.ts';
import type { Stage } from '../stage.ts';
import { conversationsIn } from './conversations.ts';
import { evaluate, type Facts, phraseOf } from './evaluate.ts';
import { type Filter, hasLeaf, isBodyText, leavesOf, type Text } from './filter.ts';
import type { Verdicts } from './server-verdicts.ts';

/** Gives those of the texts that a message's attachments hold. */
export type FileSearch = (head: Head, texts: Text[]) => Promise<Text[]>;

export interface Claim {
  head: Head;
  /** What it must still satisfy, if anything. */
  rest: Filter | undefined;
  verdicts: Verdicts | undefined;
}

interface Case {
  head: Head;
  rest: Filter;
  facts: Facts;
}

const [BODIES_AT_ONCE, FILES_AT_ONCE] = [30, 6];
const SLICE_CHARS = 100_000;

export class Verifier {
  private bodiesLeft = SCAN_BODIES;
  private filesLeft = SCAN_FILES;

  constructor(
    private readonly stage: Stage,
    private readonly searchFiles?: FileSearch,
  ) {}

  get isSpent(): boolean {
    return this.bodiesLeft <= 0 || this.filesLeft <= 0;
  }

  /** A verdict for each of the first claims: for all, unless they take many bodies or files. */
  async decide(claims: Claim[]): Promise<boolean[]> {
    const cases = claims.map(
      ({ head, rest = { kind: 'and', of: [] }, verdicts }): Case => ({
        head,
        rest,
        facts: { head, byServer: verdicts && ((leaf) => verdicts(head.uid, leaf)) },
      }),
    );
    await this.completeHeads(cases);
    let open = await undecided(cases);
    await this.findLastOnes(open.filter(({ rest }) => hasLeaf(rest, 'last')));
    for (const { head, facts } of open) if (!attachedNames(head).length) facts.inFiles = new Set();
    open = await undecided(open);

    const bodies = open.filter(({ rest, facts }) =>
      leavesOf(rest).some((leaf) => isBodyText(leaf) && evaluate(leaf, { ...facts, inFiles: new Set() }) === undefined),
    );
    const cut = bodies[BODIES_AT_ONCE];
    await this.readBodies(bodies.slice(0, BODIES_AT_ONCE));
    const files = (await undecided(open.slice(0, cut && open.indexOf(cut)))).filter(({ facts }) => !facts.inFiles);
    await this.readFiles(files.slice(0, FILES_AT_ONCE));
    const first = files[FILES_AT_ONCE] ?? cut;
    return mapPaced(cases.slice(0, first && cases.indexOf(first)), ({ rest, facts }) => evaluate(rest, facts) === true);
  }

  /** The same for all of them, however long that takes. */
  async decideAll(claims: Claim[]): Promise<boolean[]> {
    const verdicts: boolean[] = [];
    while (verdicts.length < claims.length) verdicts.push(...(await this.decide(claims.slice(verdicts.length))));
    return verdicts;
  }

  private async completeHeads(cases: Case[]): Promise<void> {
    const heads = cases.filter(({ rest }) => hasLeaf(rest, 'attachment', 'filename')).map(({ head }) => head);
    await this.stage.gaps.byFolder(heads, 'read', (own) =>
      fetchNeeds(this.stage, [...own.flatMap(countingNeeds), ...own.flatMap(uuencodingNeeds)]),
    );
  }

  private async findLastOnes(cases: Case[]): Promise<void> {
    const accounts = [...groupBy(cases, ({ head }) => head.folder.account)].map(async ([account, own]) => {
      const conversations = conversationsIn(this.stage, account);
      await conversations.cover(
        own.map(({ head }) => head),
        (head) => conversations.isLast(head),
      );
      for (const { head, facts } of own) facts.isLast = conversations.isLast(head);
    });
    await Promise.all(accounts);
  }

  private async readBodies(cases: Case[]): Promise<void> {
    const { stage } = this;
    this.bodiesLeft -= cases.length;
    const read = await stage.gaps.byFolder(
      cases.map(({ head }) => head),
      'read',
      (heads) => readBodies(stage, heads, 'all', false),
    );
    for (const { message, body } of read) {
      const { rest, facts } = cases.find(({ head }) => head === message.head) as Case;
      const texts = [...slicesOf(body.text), ...message.attachments.map(({ part }) => part.filename ?? '')];
      facts.inBody = new Set(await textsIn(texts, leavesOf(rest).filter(isBodyText)));
      if (message.incomplete.length && evaluate(rest, facts) === false)
        stage.gaps.note(placeOf(stage, message.head), 'Not wholly checked: $, which is too large. It may match.');
    }
  }

  private async readFiles(cases: Case[]): Promise<void> {
    this.filesLeft -= sum(cases.map(({ head }) => attachedNames(head).length));
    const reading = cases.map(async ({ head, rest, facts }) => {
      facts.inFiles = new Set(await this.searchFiles?.(head, leavesOf(rest).filter(isBodyText)));
    });
    await Promise.all(reading);
  }
}

async function undecided(cases: Case[]): Promise<Case[]> {
  const verdicts = await mapPaced(cases, ({ rest, facts }) => evaluate(rest, facts));
  return cases.filter((_, n) => verdicts[n] === undefined);
}

/** Overlapping pieces, each short enough to search without a stall. */
export function slicesOf(text: { length: number; slice(start: number, end: number): string }): string[] {
  return Array.from({ length: Math.ceil(text.length / SLICE_CHARS) }, (_, n) =>
    text.slice(n * SLICE_CHARS, (n + 1) * SLICE_CHARS + 2_000),
  );
}

/** The leaves that any of the texts holds. A link's address does not interrupt a phrase. */
export async function textsIn(texts: string[], leaves: Text[]): Promise<Text[]> {
  const found = await mapPaced(texts, (written) => {
    const text = written.normalize('NFC');
    const both = text.includes('](') ? `${text}\n${text.replace(/\]\([^\s)]*\)|\[/g, '')}` : text;
    return leaves.filter((leaf) => phraseOf(leaf).indexIn(both) >= 0);
  });
  return [...new Set(found.flat())];
}
