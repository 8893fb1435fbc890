import type { ListLevel } from '../list-counter.ts';
import type { XmlNode } from '../xml.ts';

export class OpenStyles {
  private readonly styles: Map<string, XmlNode>;
  private readonly outline: XmlNode | undefined;

  /** The later trees win. */
  constructor(...trees: XmlNode[]) {
    const all = trees
      .flatMap((tree) => [tree.child('styles'), tree.child('automatic-styles')])
      .flatMap((list) => list?.children ?? []);
    this.styles = new Map(all.map((style) => [`${style.name} ${style.attributes.name}`, style]));
    this.outline = all.find(({ name }) => name === 'outline-style');
  }

  /** A property of an element's style, or of the styles that it is based on. */
  property(node: XmlNode, group: string, name: string): string | undefined {
    const seen = new Set<XmlNode>();
    let style = this.styles.get(`style ${node.attributes['style-name']}`);
    for (; style && !seen.has(style); style = this.styles.get(`style ${style.attributes['parent-style-name']}`)) {
      const value = style.child(`${group}-properties`)?.attributes[name];
      if (value) return value;
      seen.add(style);
    }
    return undefined;
  }

  listLevels(name: string | undefined): ListLevel[] {
    return levelsOf(this.styles.get(`list-style ${name}`));
  }

  outlineLevels(): ListLevel[] {
    return levelsOf(this.outline);
  }
}

function levelsOf(style: XmlNode | undefined): ListLevel[] {
  return Array.from({ length: 9 }, (_, depth) => {
    const level = style?.children.find(({ attributes }) => Number(attributes.level) === depth + 1)?.attributes ?? {};
    const shown = Math.min(Number(level['display-levels'] ?? 1), depth + 1);
    const numbers = Array.from({ length: shown }, (_, n) => `%${depth + 2 - shown + n}`).join('.');
    const pattern = level['num-format'] ? `${level['num-prefix'] ?? ''}${numbers}${level['num-suffix'] ?? ''}` : '';
    return { start: Number(level['start-value'] ?? 1), style: level['num-format'] ?? 'bullet', pattern };
  });
}
