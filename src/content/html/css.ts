import type { Element } from 'domhandler';
import { CSS_MATCHES } from '../../limits.ts';

export interface Style {
  /** What applies on every screen. */
  certain: Map<string, string>;
  /** What may apply instead: in a media query, or under a selector that is not followed here. */
  possible: Declaration[];
}

interface Declaration {
  property: string;
  value: string;
  important: boolean;
}

interface Compound {
  tag: string | undefined;
  /** `#id` and `.class`, with their marks. */
  names: string[];
}

interface Rule {
  /** The element's own compound first, then its ancestors'. */
  chain: Compound[];
  isCertain: boolean;
  rank: number;
  declarations: Declaration[];
}

const RELEVANT =
  /^(display|(content-)?visibility|opacity|font(-size)?|color|background(-color|-image)?|(max-|min-)?(height|width)|overflow(-[xy])?|position|left|top|right|text-indent|margin-(left|top)|clip(-path)?|transform|white-space|text-shadow)$/;

function parseDeclarations(text: string): Declaration[] {
  return withoutComments(text)
    .toLowerCase()
    .split(';')
    .flatMap((declaration) => {
      const colon = declaration.indexOf(':');
      const property = unescapeCss(declaration.slice(0, colon)).trim();
      if (colon < 0 || !RELEVANT.test(property)) return [];
      const [value = '', mark] = unescapeCss(declaration.slice(colon + 1, colon + 300)).split('!');
      const name = property === 'background-color' ? 'background' : property;
      return { property: name, value: value.trim(), important: mark?.trim() === 'important' };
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

function namesOf({ attribs }: Element): string[] {
  const classes = attribs.class?.toLowerCase().split(/\s+/).slice(0, 50) ?? [];
  return [...classes.map((name) => `.${name}`), ...(attribs.id ? [`#${attribs.id.trim().toLowerCase()}`] : [])];
}

/** Whether some real screen satisfies an at-rule, and whether all do. */
function reachOf(atRule: string): 'all' | 'some' | 'none' {
  if (/^@media\s*((only\s+)?(screen|all))?$/.test(atRule)) return 'all';
  if (!/^@(media|supports|container|layer)/.test(atRule) || /^@media\s+(only\s+)?print[^,]*$/.test(atRule))
    return 'none';
  const bound = (side: string): number => Number(new RegExp(`${side}-(?:device-)?width: ?(\\d+)px`).exec(atRule)?.[1]);
  return !/,|\bnot\b/.test(atRule) && (bound('max') < 240 || bound('min') > 4_000) ? 'none' : 'some';
}

/** The few CSS properties that decide whether text can be seen. */
export class Stylesheet {
  private readonly rulesByKey = new Map<string, Rule[]>();
  private ruleCount = 0;
  private matchesLeft = CSS_MATCHES;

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
        reaches.push(own === 'all' || outer === 'none' ? outer : own);
      } else if (open.length) {
        const selectors = open.pop() ?? '';
        reaches.pop();
        const declarations = outer === 'none' || selectors.startsWith('@') ? [] : parseDeclarations(before);
        if (!declarations.length) continue;
        for (const selector of selectors.split(',')) this.addRule(selector, declarations, outer === 'all');
      }
    }
  }

  styleOf(element: Element): Style {
    const keys = this.ruleCount ? ['*', element.name, ...namesOf(element)] : [];
    const candidates = this.matchesLeft > 0 ? keys.flatMap((key) => this.rulesByKey.get(key) ?? []) : [];
    const rules = candidates.filter((rule) => this.matches(rule, element)).sort((a, b) => a.rank - b.rank);
    const from = (isCertain: boolean): Declaration[] =>
      rules.flatMap((rule) => (rule.isCertain === isCertain ? rule.declarations : []));
    const cascade = [...from(true), ...parseDeclarations(element.attribs.style ?? '')];
    const certain = new Map<string, string>();
    for (const pass of [false, true]) {
      for (const { property, value, important } of cascade) if (important === pass) certain.set(property, value);
    }
    return { certain, possible: from(false) };
  }

  private addRule(written: string, declarations: Declaration[], appliesEverywhere: boolean): void {
    const selector = written
      .slice(0, 300)
      .replace(/\[class[~*]?=["']?([\w-]+)["']?\]/g, '.$1')
      .replace(/\[id=["']?([\w-]+)["']?\]/g, '#$1')
      .trim();
    if (!selector || /::|:(before|after|first-l)/.test(selector)) return;
    const isSimple = /^[\w\s.#*-]+$/.test(selector);
    const compounds = selector.replace(/\[[^\]]*\]|:[\w-]+(\([^)]*\))?/g, '').split(/[\s>+~]+/);
    const chain = compounds
      .reverse()
      .slice(0, isSimple ? undefined : 1)
      .map((text) => ({ tag: /^[a-z][\w-]*/.exec(text)?.[0], names: [...(text.match(/[.#][\w-]+/g) ?? [])] }));
    const weights = chain.flatMap(({ tag, names }) => [tag ? 1 : 0, ...names.map((n) => (n[0] === '#' ? 1e4 : 100))]);
    const rank = weights.reduce((total, weight) => total + weight, 0) * 1e7 + this.ruleCount++;
    const key = chain[0]?.names[0] ?? chain[0]?.tag ?? '*';
    const rules = this.rulesByKey.get(key) ?? [];
    rules.push({ chain, isCertain: isSimple && appliesEverywhere, rank, declarations });
    this.rulesByKey.set(key, rules);
  }

  private matches({ chain, declarations }: Rule, element: Element): boolean {
    this.matchesLeft -= declarations.length;
    let matched = 0;
    for (let node: Element['parent'] = element; node && 'attribs' in node; node = node.parent) {
      const compound = chain[matched];
      if (!compound || this.matchesLeft-- <= 0) break;
      const own = compound.names.length ? namesOf(node) : [];
      if ((compound.tag ?? node.name) === node.name && compound.names.every((name) => own.includes(name))) matched++;
      else if (node === element) return false;
    }
    return matched === chain.length;
  }
}
