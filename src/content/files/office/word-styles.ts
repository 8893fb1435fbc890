import { byAttribute, isOn, type XmlNode } from '../xml.ts';

/** Settings, from the one that wins down to the document's defaults. */
export class Cascade {
  constructor(private readonly layers: (XmlNode | undefined)[]) {}

  get(name: string, ...deeper: string[]): XmlNode | undefined {
    for (const layer of this.layers) {
      const setting = layer?.child(name, ...deeper);
      if (setting) return setting;
    }
    return undefined;
  }

  value(name: string, ...deeper: string[]): string | undefined {
    return this.get(name, ...deeper)?.attributes.val;
  }

  isOn(name: string): boolean {
    const setting = this.get(name);
    return !!setting && isOn(setting.attributes.val ?? 'on');
  }

  /** What is behind text with these settings, given what is behind it without them. */
  backgroundOver(outer: string | undefined): string | undefined {
    if ((this.value('highlight') ?? 'none') !== 'none') return this.value('highlight');
    const { fill = 'auto', val: pattern = 'clear' } = this.get('shd')?.attributes ?? {};
    if (!/^(clear|nil)$/.test(pattern)) return undefined;
    return fill === 'auto' ? outer : fill;
  }
}

export class WordStyles {
  private readonly byId: Map<string | undefined, XmlNode>;
  private readonly usual: string | undefined;

  constructor(private readonly styles: XmlNode) {
    this.byId = byAttribute(styles.all('style'), 'styleId');
    const isUsual = ({ attributes }: XmlNode): boolean => attributes.type === 'paragraph' && isOn(attributes.default);
    this.usual = styles.all('style').find(isUsual)?.attributes.styleId;
  }

  ofParagraph(paragraph: XmlNode): Cascade {
    return new Cascade([paragraph, ...this.chainOf(paragraph)].map((node) => node.child('pPr')));
  }

  ofRun(run: XmlNode, paragraph: XmlNode): Cascade {
    const defaults = this.styles.child('docDefaults', 'rPrDefault');
    const layers = [run, ...this.chain(run.setting('rPr', 'rStyle')), ...this.chainOf(paragraph), defaults];
    return new Cascade(layers.map((node) => node?.child('rPr')));
  }

  /** From 1, or 0 for a paragraph that is no heading. */
  headingLevel(paragraph: XmlNode): number {
    const id = paragraph.setting('pPr', 'pStyle');
    return Number(/^heading ?([1-6])$/i.exec(this.byId.get(id)?.setting('name') ?? id ?? '')?.[1] ?? 0);
  }

  private chainOf(paragraph: XmlNode): XmlNode[] {
    return this.chain(paragraph.setting('pPr', 'pStyle') ?? this.usual);
  }

  private chain(id: string | undefined): XmlNode[] {
    const chain = new Set<XmlNode>();
    for (
      let style = id && this.byId.get(id);
      style && !chain.has(style);
      style = this.byId.get(style.setting('basedOn') ?? '')
    )
      chain.add(style);
    return [...chain];
  }
}
