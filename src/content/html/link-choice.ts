// Which links keep their addresses. Tracking addresses cost more tokens than all the words of most mail.
import { groupBy, sum } from '../../support/collections.ts';
import { LINK_TOKENS, MAIN_LINKS, SHORT_LINK_CHARS } from '../../support/limits.ts';
import { type Link, showsItsAddress } from './links.ts';
import { linesOf, textOf, type Word } from './words.ts';

/** A link, and where it stands. */
interface Placed {
  link: Link;
  tokens: number;
  /** The share of the text that comes before it. */
  depth: number;
  /** It stands among other links, with few other words. */
  isInMenu: boolean;
  /** Its line, if that has other words too. */
  sentence: string;
}

const ACTION =
  /\b(reset|confirm|verif|activat|accept|approv|pay\b|track|join\b|(sign|log)[ -]?in|check[ -]?in|rsvp|review and sign|password|passwort|bestätig|verfolg|bezahl|aktivier|mot de passe|suiv(re|i)|payer|rejoindre|contraseña|rastre|seguimiento|pagar|conferma|bevestig|volg je)|^(view|download|manage|see|open|get) (\w+ ){0,2}(order|invoice|receipt|ticket|booking|reservation|trip|bill|statement|document|file|details)/i;
const ACTION_IN_ADDRESS =
  /(?<![a-z])(reset|confirm|verif|activat|invit|paynow|meetup-join|magic|trackn|track-?package|ship-?track|progress-tracker)/i;
const ROUTINE =
  /unsubscri|opt[ -]?out|preferences|privacy|terms|browser|\bapp\b|google play|help|contact|feedback|survey|learn more|\bshare\b|^like$|advertis|^subscribe|abmelden|abbestellen|datenschutz|impressum|désabonne|désinscri|facebook|twitter|instagram|linkedin|youtube|logo/i;
const TRACKED = /[?&](utm_|mc_[ce]id|mkt_tok)|(?=[\w-]*\d)(?=[\w-]*[a-z])\w{24}/i;
const [SMALL_PRINT_PX, FOOTER_DEPTH, MAIN_SCORE] = [12, 0.8, 2.5];
const COUNTED_LINKS = 4;
const [CHARS_PER_TOKEN, SHORT_MAIL_TOKENS] = [4, 700];
const POINTER = /^(\S+ )?(here|hier|ici|aqu[ií]|qui|link|lien|enlace)\W?$/i;

export function chooseLinks(links: Link[], words: Word[]): Set<Link> {
  const textTokens = sum(words.map(({ text }) => text.length + 1)) / CHARS_PER_TOKEN;
  const placed = placesOf(links, words).filter(({ link }) => !showsItsAddress(link));
  const ranked = placed.map((one) => ({ ...one, score: scoreOf(one, textTokens) })).sort((a, b) => b.score - a.score);
  const purse = new Purse(Math.max(LINK_TOKENS.all + textTokens * 0.8, ranked[0]?.tokens ?? 0));
  const least = Math.max(MAIN_SCORE, (ranked[0]?.score ?? 0) - MAIN_SCORE);
  purse.buy(
    ranked.filter(({ score }) => score >= least),
    Math.max(LINK_TOKENS.main, ranked[0]?.tokens ?? 0),
    MAIN_LINKS,
  );

  const counting = countingHosts(placed);
  const isPlain = ({ link: { url } }: Placed): boolean => url.length <= SHORT_LINK_CHARS && !TRACKED.test(url);
  const isContent = (one: Placed): boolean => !one.isInMenu && !isRoutine(one);
  const written = placed.filter(({ link }) => link.label && !counting.has(hostOf(link.url)));
  const [typed, designed] = [
    written.filter(({ link }) => !link.isInLayout),
    written.filter(({ link }) => link.isInLayout),
  ];
  purse.buy([...typed.filter(isPlain), ...typed.filter(isContent)]);
  purse.buy(
    designed.filter((one) => isPlain(one) && isContent(one) && !one.link.isPicture),
    LINK_TOKENS.designed + textTokens / 25,
  );

  const rest = placed.filter(({ link }) => !purse.bought.has(link));
  if (sum(rest.map(({ tokens }) => tokens)) <= LINK_TOKENS.spare)
    purse.buy(rest.filter(({ link }) => link.label || !words.some(({ text }) => text !== 'picture')));
  // A short mail with links exists for one of them, whatever it is called.
  const isShort = textTokens < SHORT_MAIL_TOKENS && (ranked[0]?.score ?? 0) < MAIN_SCORE;
  if (isShort)
    purse.buy(ranked.filter((one) => isContent(one) && !one.link.isPicture).slice(0, 1), LINK_TOKENS.main / 2);
  return purse.bought;
}

/** The tokens that addresses may take. Each is written once. */
class Purse {
  readonly bought = new Set<Link>();
  private readonly addresses = new Set<string>();

  constructor(private left: number) {}

  buy(candidates: Placed[], budget = this.left, most = candidates.length): void {
    const [floor, limit] = [Math.max(0, this.left - budget), this.bought.size + most];
    for (const { link, tokens } of candidates) {
      if (this.left - tokens < floor - 1 || this.bought.size >= limit || this.addresses.has(link.url)) continue;
      this.bought.add(link);
      this.addresses.add(link.url);
      this.left -= tokens;
    }
  }
}

function placesOf(links: Link[], words: Word[]): Placed[] {
  const linkOf = new Map(links.flatMap((link) => [...link.words, link.standIn].map((word) => [word, link])));
  const lettersIn = (some: Word[]): number => sum(some.map(({ text }) => text.replace(/[^\p{L}\p{N}]/gu, '').length));
  const lines = linesOf(words).map((line) => ({
    links: [...new Set(line.flatMap((word) => linkOf.get(word) ?? []))],
    text: textOf(line).slice(0, 300),
    letters: lettersIn(line),
    ownLetters: lettersIn(line.filter((word) => !linkOf.has(word))),
  }));
  const [total, placed] = [sum(lines.map(({ letters }) => letters)) || 1, new Map<Link, Placed>()];
  const isBare = (n: number): boolean => !!lines[n]?.links.length && !lines[n]?.ownLetters;
  let before = 0;
  for (const [n, { links: own, letters, ownLetters, text }] of lines.entries()) {
    const isInList = [-2, -1, 0].some((from) => [0, 1, 2].every((step) => isBare(n + from + step)));
    const isInMenu =
      (isInList && own.some(({ isInLayout }) => isInLayout)) || (own.length > 2 && ownLetters < letters / 4);
    for (const link of own.filter((one) => !placed.has(one)))
      placed.set(link, {
        link,
        tokens: tokensIn(link.url),
        depth: before / total,
        isInMenu,
        sentence: ownLetters > 10 ? text : '',
      });
    before += letters;
  }
  return [...placed.values()];
}

/** How likely it is to be the link that the mail exists for. */
function scoreOf(placed: Placed, textTokens: number): number {
  const { link, depth, isInMenu, sentence } = placed;
  const { label, url, isButton, isPicture } = link;
  const isInArticle = sentence && textTokens > SHORT_MAIL_TOKENS;
  const isAction = !isInArticle && label.length <= 60 && ACTION.test(POINTER.test(label) ? sentence : label);
  const evidence: [boolean, number][] = [
    [isButton, 3.5],
    [isAction, 3.5],
    [ACTION_IN_ADDRESS.test(url.slice(0, 500)), 1.5],
    // A parcel's or an order's number.
    [/^#?(?=(\D?\d){8})[A-Z\d -]{10,34}$/.test(label), 3],
    [isPicture && !isAction, -1],
    [isInMenu && !isButton, -2],
    [isRoutine(placed) && !(isButton && isAction), isAction ? -1.5 : -3],
    [!/^https?:/i.test(url), -3],
  ];
  return sum(evidence.map(([holds, weight]) => (holds ? weight : 0))) - depth;
}

function isRoutine({ link: { label, fontPx }, depth, sentence }: Placed): boolean {
  const isNamed = label.length <= 40 && ROUTINE.test(label);
  return (
    isNamed ||
    (POINTER.test(label) && /unsubscri|opt[ -]?out|abmelden/i.test(sentence)) ||
    (fontPx <= SMALL_PRINT_PX && depth > FOOTER_DEPTH)
  );
}

/** A click counter also takes the links that no person would write: those of pictures, menus and the footer. */
function countingHosts(placed: Placed[]): Set<string> {
  const coded = placed.filter(
    ({ link: { url } }) => TRACKED.test(url.slice(0, 500)) || /\/[\w-]*\d[\w-]{7}/.test(url.slice(0, 500)),
  );
  const isCounting = (some: Placed[]): boolean =>
    some.length >= COUNTED_LINKS && some.some((one) => one.isInMenu || one.link.isPicture || isRoutine(one));
  return new Set(
    [...groupBy(coded, ({ link }) => hostOf(link.url))].flatMap(([host, some]) => (isCounting(some) ? host : [])),
  );
}

function hostOf(url: string): string {
  return url.split('/', 3)[2] ?? '';
}

/** A rough count: a word or a few digits make a token, and a random code makes one of nearly every character. */
function tokensIn(url: string): number {
  return 2 + (url.match(/[^a-z\d]?[A-Z]?[a-z]{1,6}|\d{1,3}|[A-Z]{1,2}|[^a-z\d]{1,3}/g)?.length ?? 0);
}
