import { ListCounter, type ListLevel } from '../list-counter.ts';
import { byAttribute, type XmlNode } from '../xml.ts';

const NUMERAL_STYLES = new Map(
  Object.entries({ lowerLetter: 'a', upperLetter: 'A', lowerRoman: 'i', upperRoman: 'I', bullet: 'bullet' }),
);

/** The numbers and bullets of a Word document's paragraphs, which must be asked for in order. */
export class WordNumbering {
  private readonly lists: Map<string | undefined, XmlNode>;
  private readonly definitions: XmlNode[];
  /** Lists with one definition count on together, unless one says where it starts. */
  private readonly counters = new Map<XmlNode, ListCounter>();
  private readonly begun = new Set<XmlNode>();

  constructor(numbering: XmlNode) {
    this.lists = byAttribute(numbering.all('num'), 'numId');
    this.definitions = numbering.all('abstractNum');
  }

  /** With no `depth`, the level that belongs to the paragraph's style is taken. */
  nextLabel(listId: string | undefined, depth: string | undefined, styleId: string | undefined): string {
    const list = this.lists.get(listId);
    const definition = list && this.definitionOf(list);
    if (!list || !definition) return '';
    const overrides = byAttribute(list.all('lvlOverride'), 'ilvl');
    const own = byAttribute(definition.all('lvl'), 'ilvl');
    const levels = Array.from({ length: 9 }, (_, n) => overrides.get(`${n}`)?.child('lvl') ?? own.get(`${n}`));
    const at = Number(
      depth ??
        Math.max(
          0,
          levels.findIndex((level) => styleId && level?.setting('pStyle') === styleId),
        ),
    );
    const override = overrides.get(`${at}`);
    const restart = override && !this.begun.has(override) ? override.setting('startOverride') : undefined;
    if (override) this.begun.add(override);
    const counter = this.counters.get(definition) ?? new ListCounter();
    this.counters.set(definition, counter);
    const isAllInDigits = levels[at]?.child('isLgl') !== undefined;
    return counter.next(
      levels.map((level) => level && levelOf(level, isAllInDigits)),
      at,
      restart ? Number(restart) : undefined,
    );
  }

  private definitionOf(list: XmlNode): XmlNode | undefined {
    const own = this.definitions.find(({ attributes }) => attributes.abstractNumId === list.setting('abstractNumId'));
    const link = own?.setting('numStyleLink');
    return link ? this.definitions.find((other) => other.setting('styleLink') === link) : own;
  }
}

function levelOf(level: XmlNode, isAllInDigits: boolean): ListLevel {
  const [format, pattern] = [level.setting('numFmt') ?? '', level.setting('lvlText') ?? ''];
  return {
    start: Number(level.setting('start') ?? 1),
    style: isAllInDigits ? undefined : NUMERAL_STYLES.get(format),
    pattern: format === 'none' ? pattern.replace(/%\d/g, '') : pattern,
  };
}
