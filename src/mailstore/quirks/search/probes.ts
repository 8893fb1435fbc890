// The searches that show what a server gets wrong. Each is limited to one message, and a sound server needs only a few.
import type { Criterion } from '../../../imap/commands/search.ts';
import { orRefusal, Refusal } from '../../../imap/failures.ts';
import { groupBy } from '../../../support/collections.ts';
import { DAY_MS } from '../../../support/time.ts';
import type { Folder } from '../../folder.ts';
import type { Head } from '../../messages/heads.ts';
import { type Fault, type Faults, type Key, LINK_HEADERS, TEXT_FIELDS, textCriterion } from '../../search/keys.ts';
import type { Stage } from '../../stage.ts';
import { searchUids } from '../message-limit.ts';
import { encodedWord, plainText, takeSamples } from './samples.ts';

/** A criterion that a message meets. */
interface Truth {
  key: Key;
  uid: number;
  criterion: Criterion;
  /** The same for a server that matches no parts of words. */
  wholly?: Criterion;
}

type Answer = 'found' | 'not found' | 'refused';
type Ask = (uid: number, ...criteria: Criterion[]) => Promise<Answer>;

const NONSENSE = 'qzx7nomailholdsthis9vk';
/** One odd message must not condemn a key. */
const TRUTHS_PER_KEY = 3;
/** A key that no sample can test is taken to be as blind as the one beside it here. */
const KIN: [Key, Key][] = [
  ['from', 'subject'],
  ['subject', 'from'],
  ['to', 'from'],
  ['cc', 'to'],
  ['bcc', 'to'],
  ['body', 'subject'],
  ['any', 'body'],
  ['message-id', 'from'],
  ['in-reply-to', 'message-id'],
  ['references', 'message-id'],
];

/** Undefined if the folder has no message to probe with. */
export async function probe(stage: Stage, folder: Folder): Promise<Faults | undefined> {
  const [channel, samples] = [await stage.into(folder), await takeSamples(stage, folder)];
  const [sample] = samples;
  if (!sample) return undefined;
  const find = (uid: number, criteria: Criterion[]): Promise<number[]> =>
    searchUids(channel, [{ uids: [uid] }, ...criteria]);
  const ask: Ask = async (uid, ...criteria) => {
    const uids = await orRefusal(find(uid, criteria));
    if (uids instanceof Refusal) return 'refused';
    return uids.includes(uid) ? 'found' : 'not found';
  };
  const truths = groupBy(samples.flatMap(truthsOf), ({ key }) => key);
  const [blind, careless, nonAscii, decodes] = await Promise.all([
    missedTruths(ask, truths),
    acceptedLies(ask, sample),
    ask(sample.uid, textCriterion('subject', `${NONSENSE}ü`)),
    findsEncodedWords(ask, samples),
  ]);
  const faults = new Map([...blind, ...careless]);
  const foundNothing = [...truths.keys()].every((key) => faults.has(key));
  if (foundNothing && !(await find(sample.uid, [])).length) faults.set('all', 'finds nothing');
  if (nonAscii !== 'not found') faults.set('non-ascii', 'only ascii');
  if (!decodes) faults.set('encoded', 'undecoded');
  for (const [key, kin] of KIN) {
    const fault = faults.get(kin);
    const isBlind = fault === 'finds nothing' || fault === 'whole words';
    if (isBlind && !truths.has(key) && !faults.has(key)) faults.set(key, fault);
  }
  // Untested, an id is sought both with its brackets and without.
  if (!truths.has('message-id') && !faults.has('message-id')) faults.set('message-id', 'whole words');
  return faults;
}

function truthsOf(head: Head): Truth[] {
  const { uid, arrival, flags, headers } = head;
  const texts = TEXT_FIELDS.flatMap((key) => {
    const known = plainText(head, key);
    return known
      ? { key, uid, criterion: textCriterion(key, known.part), wholly: textCriterion(key, known.whole) }
      : [];
  });
  const links = LINK_HEADERS.flatMap((key) => {
    const id = headers.messageIds(key).find((one) => /^[!-~]+$/.test(one));
    return id ? { key, uid, criterion: { header: key, text: id }, wholly: { header: key, text: `<${id}>` } } : [];
  });
  const flag: Truth = { key: 'flag', uid, criterion: { flag: flags.includes('seen') ? 'SEEN' : 'UNSEEN' } };
  const around = { allOf: [{ roughlySince: arrival - DAY_MS }, { roughlyBefore: arrival }] };
  return [
    ...texts,
    ...links,
    flag,
    ...(arrival > 3 * DAY_MS ? [{ key: 'date' as const, uid, criterion: around }] : []),
  ];
}

/** The keys by which the server does not find what is there. */
async function missedTruths(ask: Ask, truths: Map<Key, Truth[]>): Promise<[Key, Fault][]> {
  const oneEach = [...truths.values()].flatMap((some) => some.slice(0, 1));
  const byMessage = [...groupBy(oneEach, ({ uid }) => uid)].map(async ([uid, some]) =>
    (await ask(uid, ...some.map(({ criterion }) => criterion))) === 'found' ? [] : some,
  );
  const verdicts = (await Promise.all(byMessage)).flat().map(async ({ key }): Promise<[Key, Fault][]> => {
    const fault = await faultIn(ask, truths.get(key)?.slice(0, TRUTHS_PER_KEY) ?? []);
    return fault ? [[key, fault]] : [];
  });
  return (await Promise.all(verdicts)).flat();
}

async function faultIn(ask: Ask, truths: Truth[]): Promise<Fault | undefined> {
  for (const { uid, criterion, wholly } of truths) {
    const answer = await ask(uid, criterion);
    if (answer !== 'not found') return answer === 'refused' ? 'refused' : undefined;
    if (wholly && (await ask(uid, wholly)) === 'found') return 'whole words';
  }
  return 'finds nothing';
}

/** The keys that the server refuses, or by which it finds what is not there. */
async function acceptedLies(ask: Ask, { uid, flags }: Head): Promise<[Key, Fault][]> {
  const lies: [Key, Criterion][] = [
    ...TEXT_FIELDS.map((key): [Key, Criterion] => [key, textCriterion(key, NONSENSE)]),
    ...LINK_HEADERS.map((key): [Key, Criterion] => [key, { header: key, text: `<${NONSENSE}@invalid>` }]),
    ['flag', { flag: flags.includes('seen') ? 'UNSEEN' : 'SEEN' }],
  ];
  if ((await ask(uid, { anyOf: lies.map(([, criterion]) => criterion) })) === 'not found') return [];
  const verdicts = lies.map(async ([key, criterion]): Promise<[Key, Fault][]> => {
    const answer = await ask(uid, criterion);
    return answer === 'not found' ? [] : [[key, answer === 'found' ? 'ignored' : 'refused']];
  });
  return (await Promise.all(verdicts)).flat();
}

/** False only if the server finds none of the words that are encoded in some field. */
async function findsEncodedWords(ask: Ask, samples: Head[]): Promise<boolean> {
  const verdicts = (['subject', 'from', 'body'] as const).map(async (field) => {
    const words = samples.flatMap((head) => {
      const word = encodedWord(head, field);
      return word ? { uid: head.uid, criterion: textCriterion(field, word) } : [];
    });
    const answers = await Promise.all(words.slice(0, TRUTHS_PER_KEY).map(({ uid, criterion }) => ask(uid, criterion)));
    return !answers.length || answers.some((answer) => answer !== 'not found');
  });
  return (await Promise.all(verdicts)).every(Boolean);
}
