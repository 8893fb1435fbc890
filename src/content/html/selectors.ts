import { Element, isTag } from 'domhandler';

interface Compound {
  tag: string | undefined;
  /** `#id` and `.class`, with their marks. */
  names: string[];
  attributes: string[];
  /** It must be the parent, and not just an ancestor, of the compound before it in the chain. */
  isParent: boolean;
}

export interface Selector {
  /** The element's own compound first, then its ancestors'. */
  chain: Compound[];
  /** The chain says all that the selector does. Otherwise it says only what must hold at least. */
  isExact: boolean;
  specificity: number;
}

/** Starts the name that stands for a whole class attribute, as `[class="a"]` asks for. */
const WHOLE_CLASS = '.--whole-';

/** Every rule asks the same of every ancestor. */
function remembered<T>(find: (element: Element) => T): (element: Element) => T {
  const known = new WeakMap<Element, T>();
  return (element) => {
    if (!known.has(element)) known.set(element, find(element));
    return known.get(element) as T;
  };
}

export const namesOf = remembered(findNames);
const parentOf = remembered(findParent);

/** A character that a selector must escape, as in `sm:block`, becomes `_` on both sides. */
function findNames({ attribs }: Element): string[] {
  const plain = (text = ''): string =>
    text
      .trim()
      .toLowerCase()
      .replace(/[^\w\s\x80-\uffff-]/g, '_');
  const [all, id] = [plain(attribs.class), plain(attribs.id)];
  const classes = all ? [WHOLE_CLASS + all, ...all.split(/\s+/, 50).map((name) => `.${name}`)] : [];
  return id ? [...classes, `#${id}`] : classes;
}

/** The selectors of a rule. What stands in brackets is not looked at, and may hold commas. */
export function splitSelectors(list: string): string[] {
  const withoutInnermost = (text: string): string => text.replace(/\([^()]*\)/g, '');
  return withoutInnermost(withoutInnermost(list.replace(/\\./g, '_'))).split(',');
}

/** Undefined for one that styles no element of the document. */
export function parseSelector(written: string): Selector | undefined {
  const text = written
    .slice(0, 300)
    .replace(/\[class(~?)=["']?([\w-]+)["']?\]/g, (_, isAny, name) => (isAny ? '.' : WHOLE_CLASS) + name)
    .replace(/\[id=["']?([\w-]+)["']?\]/g, '#$1')
    .trim();
  if (!text || /::|:(before|after|first-l)/.test(text)) return undefined;
  const steps = text
    .replace(/\[\s*([\w-]*)[^\]]*\]/g, '[$1]')
    .replace(/:[\w-]+/g, '*')
    .matchAll(/([^\s>+~]+)\s*([>+~]?)/g);
  // Siblings are not looked at, but their ancestors are the element's own.
  const chain = [...steps]
    .filter(([, , combinator = '']) => !/[+~]/.test(combinator))
    .reverse()
    .map(([, compound = '', combinator]) => ({
      tag: /^[a-z][\w-]*/.exec(compound)?.[0],
      names: [...(compound.match(/[.#][\w\x80-\uffff-]+/g) ?? [])],
      attributes: [...(compound.match(/(?<=\[)[\w-]+/g) ?? [])],
      isParent: combinator === '>',
    }));
  const weights = chain.flatMap(({ tag, names, attributes }) => [
    tag ? 1 : 0,
    attributes.length * 100,
    ...names.map((name) => (name[0] === '#' ? 10_000 : 100)),
  ]);
  const specificity = weights.reduce((total, weight) => total + weight, 0);
  return { chain, isExact: /^[\w\s.#*>[\]-]+$/.test(text), specificity };
}

/** `spend` is called for each element that is looked at, and ends the walk by giving false. */
export function match({ chain, isExact }: Selector, element: Element, spend: () => boolean): 'yes' | 'maybe' | 'no' {
  let [matched, isSure] = [0, isExact];
  for (let node: Element | undefined = element; node; node = parentOf(node)) {
    const compound = chain[matched];
    if (!compound || !spend()) break;
    if (fits(compound, node)) matched++;
    else if (node === element) return 'no';
    else if (compound.isParent && matched === 1 && isExact) return 'no';
    else if (compound.isParent) isSure = false;
  }
  if (matched < chain.length || !chain.length) return 'no';
  return isSure ? 'yes' : 'maybe';
}

function fits({ tag, names, attributes }: Compound, element: Element): boolean {
  if ((tag ?? element.name) !== element.name || !attributes.every((name) => name in element.attribs)) return false;
  const own = names.length ? namesOf(element) : [];
  return names.every((name) => own.includes(name));
}

/** A browser adds the html, body and tbody that mail leaves out. */
function findParent({ name, parent }: Element): Element | undefined {
  const written = parent && isTag(parent) ? parent : undefined;
  const isOutsideBody = (!written || written.name === 'html') && !/^(html|head|body)$/.test(name);
  const isOutsideHtml = !written && name !== 'html';
  const isBareRow = name === 'tr' && written?.name === 'table';
  if (!isOutsideBody && !isOutsideHtml && !isBareRow) return written;
  const outer = isOutsideBody ? 'body' : 'html';
  return Object.assign(new Element(isBareRow ? 'tbody' : outer, {}), { parent });
}
