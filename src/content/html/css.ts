import type { Element } from 'domhandler';
import { CSS_MATCHES } from '../../support/limits.ts';
import { match, namesOf, parseSelector, type Selector, splitSelectors } from './selectors.ts';

export interface Style {
  /** What applies on every screen. */
  certain: Map<string, string>;
  /** What may apply instead: in a media query, or under a selector that is not followed here. */
  possible: Declaration[];
  /** What applies on a wide screen, where that may differ from `certain`. */
  wide?: Map<string, string>;
}

interface Declaration {
  property: string;
  value: string;
  important: boolean;
}

interface Rule {
  selector: Selector;
  reach: Reach;
  rank: number;
  declarations: Declaration[];
}

/** The screens that a rule applies on. `wide` is some, of which a desktop's is one. */
type Reach = 'all' | 'wide' | 'some' | 'none';

const WIDE_PX = 1_000;
const NARROWING: Reach[] = ['all', 'wide', 'some', 'none'];
const RELEVANT =
  /^(display|(content-)?visibility|opacity|font(-size|-family)?|color|background(-color|-image)?|(max-|min-)?(height|width)|overflow(-[xy])?|position|left|top|right|text-indent|(margin|padding)(-(top|right|bottom|left))?|clip(-path)?|transform|white-space|text-shadow|text-decoration(-line)?|float|vertical-align|border)$/;

function parseDeclarations(text: string): Declaration[] {
  return withoutComments(text)
    .toLowerCase()
    .split(';')
    .flatMap((declaration) => {
      const colon = declaration.indexOf(':');
      const property = unescapeCss(declaration.slice(0, colon)).trim();
      if (colon < 0 || !RELEVANT.test(property)) return [];
      const [value = '', mark] = unescapeCss(declaration.slice(colon + 1, colon + 300)).split('!');
      const own = { property, value: value.trim(), important: mark?.trim() === 'important' };
      if (!own.value) return [];
      if (property === 'margin' || property === 'padding') {
        const [top = '', right = top, bottom = top, left = right] = own.value.split(/\s+/, 4);
        const sides = Object.entries({ top, right, bottom, left });
        return sides.map(([side, size]) => ({ ...own, property: `${property}-${side}`, value: size }));
      }
      if (property === 'background-color') return { ...own, property: 'background' };
      // The shorthand's picture outlasts a colour that is set after it.
      const hasPicture = property === 'background' && /url\(|gradient\(/.test(value);
      return hasPicture ? { ...own, property: 'background-image' } : own;
    });
}

function withoutComments(css: string): string {
  return css.includes('/*') ? css.replace(/\/\*[\s\S]*?(\*\/|$)/g, '') : css;
}

function unescapeCss(text: string): string {
  if (!text.includes('\\')) return text;
  const letter = (hex: string): string => String.fromCharCode(Number.parseInt(hex, 16)).toLowerCase();
  return text.replace(/\\(?:([0-9a-f]{1,6}) ?)?/g, (_, hex?: string) => (hex ? letter(hex) : ''));
}

function reachOf(atRule: string): Reach {
  if (/^@media\s*((only\s+)?(screen|all))?$/.test(atRule)) return 'all';
  if (!/^@(media|supports|container|layer)/.test(atRule) || /^@media\s+(only\s+)?print[^,]*$/.test(atRule))
    return 'none';
  const bound = (side: string): number => Number(new RegExp(`${side}-(?:device-)?width: ?(\\d+)px`).exec(atRule)?.[1]);
  if (/,|\bnot\b/.test(atRule)) return 'some';
  if (bound('max') < 240 || bound('min') > 4_000) return 'none';
  return bound('min') <= WIDE_PX && !(bound('max') < WIDE_PX) ? 'wide' : 'some';
}

function winners(cascade: Declaration[]): Map<string, string> {
  const values = new Map<string, string>();
  for (const pass of [false, true]) {
    for (const { property, value, important } of cascade) if (important === pass) values.set(property, value);
  }
  return values;
}

/** The few CSS properties that decide whether text can be seen, and how it stands beside other text. */
export class Stylesheet {
  private readonly rulesByKey = new Map<string, Rule[]>();
  private ruleCount = 0;
  private matchesLeft = CSS_MATCHES;
  private readonly spend = (): boolean => this.matchesLeft-- > 0;

  /** There were too many rules to follow them all. */
  get isExhausted(): boolean {
    return this.matchesLeft <= 0;
  }

  add(css: string, media = ''): void {
    const text = withoutComments(css).replace(/<!--|-->/g, '');
    const open: string[] = [];
    const reaches = [reachOf(`@media ${media.slice(0, 500).toLowerCase()}`.trim())];
    for (const [, before = '', brace] of text.matchAll(/([^{}]*)([{}]|$)/g)) {
      const outer = reaches.at(-1) ?? 'all';
      if (brace === '{') {
        const prelude = before
          .slice(before.lastIndexOf(';') + 1)
          .trim()
          .toLowerCase();
        const own = prelude.startsWith('@') ? reachOf(prelude.slice(0, 500)) : 'all';
        open.push(prelude);
        reaches.push(NARROWING.indexOf(own) > NARROWING.indexOf(outer) ? own : outer);
      } else if (open.length) {
        const selectors = open.pop() ?? '';
        reaches.pop();
        const declarations = outer === 'none' || selectors.startsWith('@') ? [] : parseDeclarations(before);
        if (!declarations.length) continue;
        for (const selector of splitSelectors(selectors)) this.addRule(selector, declarations, outer);
      }
    }
  }

  styleOf(element: Element): Style {
    const keys = this.ruleCount ? ['*', element.name, ...namesOf(element)] : [];
    const candidates = this.matchesLeft > 0 ? keys.flatMap((key) => this.rulesByKey.get(key) ?? []) : [];
    const [cascade, onWide, doubtful]: [Declaration[], Declaration[], Declaration[]] = [[], [], []];
    for (const { selector, reach, declarations } of candidates.sort((a, b) => a.rank - b.rank)) {
      this.matchesLeft -= declarations.length;
      const outcome = match(selector, element, this.spend);
      const list = outcome === 'yes' && reach === 'all' ? cascade : doubtful;
      if (outcome !== 'no') for (const declaration of declarations) list.push(declaration);
      if (outcome === 'yes' && reach !== 'some') for (const declaration of declarations) onWide.push(declaration);
    }
    const inline = parseDeclarations(element.attribs.style ?? '');
    const certain = winners(cascade.concat(inline));
    if (!doubtful.length) return { certain, possible: doubtful };
    // An inline style yields only to a rule that is important, and then only if it is not so itself.
    const strength = new Map(inline.map(({ property, important }) => [property, Number(important)]));
    const possible = doubtful.filter(({ property, important }) => Number(important) > (strength.get(property) ?? -1));
    return { certain, possible, wide: winners(onWide.concat(inline)) };
  }

  private addRule(written: string, declarations: Declaration[], reach: Reach): void {
    const selector = parseSelector(written);
    if (!selector) return;
    const rank = selector.specificity * 1e7 + this.ruleCount++;
    const key = selector.chain[0]?.names[0] ?? selector.chain[0]?.tag ?? '*';
    const rules = this.rulesByKey.get(key) ?? [];
    rules.push({ selector, reach, rank, declarations });
    this.rulesByKey.set(key, rules);
  }
}
