// The text of what Office draws: shapes, tables, charts, SmartArt and pictures. All three programs share this markup.
import { lines, linked, tableText } from '../layout.ts';
import { ListCounter } from '../list-counter.ts';
import { byAttribute, isOn, type XmlNode } from '../xml.ts';
import { chartText } from './chart.ts';
import { equationText } from './equation.ts';
import type { Package } from './package.ts';

export interface Surroundings {
  /** The part that the drawing is in. */
  part: string;
  /** Reads a text box of Word's. */
  textBox?(content: XmlNode): string;
  /** The colour behind a shape's text, and that of a fill, where they are known. */
  backgroundOf?(shape: XmlNode): string | undefined;
  colourOf?(fill: XmlNode | undefined): string | undefined;
  isOutOfSight?(shape: XmlNode): boolean;
}

const NUMERAL_STYLES = new Map(Object.entries({ alphaLc: 'a', alphaUc: 'A', romanLc: 'i', romanUc: 'I' }));

export class Drawing {
  constructor(
    private readonly archive: Package,
    private readonly around: Surroundings,
  ) {}

  /** A text for each thing in it. */
  texts(node: XmlNode, outerDescription = ''): string[] {
    const { archive, around } = this;
    const identity = node.child('docPr') ?? node.children.find(({ name }) => name.startsWith('nv'))?.child('cNvPr');
    const description = identity?.attributes.descr || outerDescription;
    if (isOn(identity?.attributes.hidden) || around.isOutOfSight?.(node)) {
      archive.legibility.shown(
        node
          .find('t')
          .map(({ text }) => text)
          .join(''),
        { isHidden: true },
      );
      return [];
    }
    const target = (attribute: string): string | undefined => archive.target(around.part, node.attributes[attribute]);
    switch (node.name) {
      case 'AlternateContent':
        return firstWithText(node, (choice) => this.texts(choice, description));
      case 'txbxContent':
        return [around.textBox?.(node) ?? ''];
      case 'sp':
        return [this.bodyText(node.child('txBody'), around.backgroundOf?.(node))];
      case 'p':
        return [this.inlineText(node, undefined)];
      case 'tbl':
        return [
          tableText(node.all('tr').map((row) => row.all('tc').map((cell) => this.bodyText(cell.child('txBody'))))),
        ];
      case 'chart':
        return [chartText(archive.tree(target(':id')))];
      case 'relIds':
        return [this.diagramText(archive.tree(target('dm')))];
      case 'blip':
        return [archive.mark('Picture', target('embed'), description)];
      case 'imagedata':
        return target(':id') ? [archive.mark('Picture', target(':id'))] : [];
      case 'textpath':
        return [node.attributes.string ?? ''];
      case 'oleObj':
      case 'OLEObject':
        return [archive.mark('Embedded file', target(':id'))];
      case 'spPr':
      case 'extLst':
        return [];
      default: {
        // An embedded file's picture is only its stand-in.
        const embedded = node.child('OLEObject');
        return (embedded ? [embedded] : node.children).flatMap((child) => this.texts(child, description));
      }
    }
  }

  bodyText(body: XmlNode | undefined, background?: string): string {
    const counter = new ListCounter();
    const texts = body?.all('p').map((paragraph) => {
      const text = this.inlineText(paragraph, background);
      const { type = '', startAt = '1' } = paragraph.child('pPr', 'buAutoNum')?.attributes ?? {};
      if (!type || !text.trim()) return text;
      const depth = Number(paragraph.child('pPr')?.attributes.lvl ?? 0);
      const level = {
        start: Number(startAt),
        style: NUMERAL_STYLES.get(type.slice(0, 7)),
        pattern: `%${depth + 1}${/Paren/.test(type) ? ')' : '.'}`,
      };
      return `${counter.next(Array(9).fill(level), depth)} ${text}`;
    });
    return lines(texts ?? []);
  }

  private inlineText(node: XmlNode, background: string | undefined): string {
    const { archive, around } = this;
    if (node.name === 'br') return '\n';
    if (node.name === 'oMath') return equationText(node);
    if (node.name === 'AlternateContent')
      return firstWithText(node, (choice) => [this.inlineText(choice, background)]).join('');
    if (node.name === 'fld') return node.attributes.type === 'slidenum' ? '' : (node.child('t')?.text ?? '');
    if (node.name !== 'r') return node.children.map((child) => this.inlineText(child, background)).join('');
    const style = node.child('rPr');
    const standsOut =
      ['highlight', 'hlinkClick'].some((name) => style?.child(name)) ||
      style?.child('effectLst')?.children.length ||
      style?.child('ln', 'solidFill');
    const text = archive.legibility.shown(node.child('t')?.text ?? '', {
      colour: standsOut ? undefined : around.colourOf?.(style?.child('solidFill')),
      background,
      points: Number(style?.attributes.sz) / 100,
    });
    return linked(text, archive.target(around.part, style?.child('hlinkClick')?.attributes[':id']));
  }

  /** SmartArt is a tree of points, which its connections put in order. */
  private diagramText(data: XmlNode): string {
    const points = byAttribute(data.find('pt'), 'modelId');
    const edges = data
      .find('cxn')
      .map(({ attributes }) => attributes)
      .filter(({ type = 'parOf' }) => type === 'parOf')
      .sort((a, b) => Number(a.srcOrd) - Number(b.srcOrd));
    const outline = (id: string | undefined, depth: number): string[] => {
      const point = points.get(id);
      if (!points.delete(id)) return [];
      const text = this.bodyText(point?.child('t')).replaceAll('\n', ' ');
      const below = edges
        .filter(({ srcId }) => srcId === id)
        .flatMap(({ destId }) => outline(destId, depth + Number(!!text)));
      return [text && `${'  '.repeat(depth)}- ${text}`, ...below];
    };
    const isRoot = (id: string | undefined): number => Number(points.get(id)?.attributes.type === 'doc');
    return lines([...points.keys()].sort((a, b) => isRoot(b) - isRoot(a)).flatMap((id) => outline(id, 0)));
  }
}

/** Newer content comes with a fallback for older programs. One of them is shown. */
export function firstWithText(alternatives: XmlNode, read: (choice: XmlNode) => string[]): string[] {
  for (const choice of alternatives.children) {
    const texts = read(choice);
    if (texts.some((text) => text.trim())) return texts;
  }
  return [];
}
