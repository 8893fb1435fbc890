// The paragraphs, lists, tables and frames of an OpenDocument file, as text.
import { oneLine } from '../../../support/text.ts';
import { lines, linked, tableRow } from '../layout.ts';
import type { Appearance } from '../legibility.ts';
import { ListCounter, type ListLevel } from '../list-counter.ts';
import type { Package } from '../office/package.ts';
import type { XmlNode } from '../xml.ts';
import { formulaText } from './formula.ts';
import { OpenStyles } from './styles.ts';

interface Place extends Appearance {
  list?: { levels: ListLevel[]; counter: ListCounter; depth: number };
}

const NOT_CONTENT =
  /^(tracked-changes|automatic-styles|forms|desc|title|page-number|page-count|sheet-name|number|ruby-text|\w+-source|content-validations|binary-data)$/;
const SHAPE = /^(frame|custom-shape|rect|ellipse|circle|line|connector|polygon|path|caption|g)$/;
/** Spreadsheets pad themselves out with one cell or row repeated thousands of times. */
const MAX_REPEAT = 1_000;

export class OpenText {
  readonly notes: string[] = [];
  readonly comments: string[] = [];
  private readonly headings = new ListCounter();
  private readonly counters = new Map<string | undefined, ListCounter>();
  private slides = 0;

  constructor(
    private readonly archive: Package,
    private readonly styles: OpenStyles,
  ) {}

  blocks(node: XmlNode, outer: Place): string[] {
    const { name, attributes } = node;
    if (!name || NOT_CONTENT.test(name)) return [];
    const place = this.within(node, outer);
    const content = (inner = place): string[] => node.children.flatMap((child) => this.blocks(child, inner));
    switch (name) {
      case 'p':
      case 'h':
        return this.paragraph(node, place);
      case 'list':
        return content({ ...place, list: this.listOf(node, place) });
      case 'list-item':
        return this.item(node, place, content);
      case 'table':
        return [lines(this.rows(node, place)), ...node.all('shapes').flatMap((shapes) => this.blocks(shapes, place))];
      case 'spreadsheet':
        return node.all('table').flatMap((sheet) => {
          const isHidden = this.styles.property(sheet, 'table', 'display') === 'false';
          return [
            `\n[Sheet: ${sheet.attributes.name}${isHidden ? ' (hidden)' : ''}]`,
            ...this.blocks(sheet, { ...place, isHidden }),
          ];
        });
      case 'page':
        return [`\n[Slide ${++this.slides}]`, ...content()];
      case 'notes':
        return [lines(content())].map((text) => text && `Notes: ${text}`);
      case 'annotation':
        return [this.inline(node, place, [])];
      case 'frame':
        return this.frame(node, place);
      case 'image':
        return [this.archive.mark('Picture', attributes.href)];
      case 'object-ole':
        return [this.archive.mark('Embedded file', attributes.href?.replace('./', ''))];
      case 'object':
        return [this.embedded(attributes.href?.replace(/^\.\/|\/$/g, ''))];
      default:
        return content();
    }
  }

  /** How text looks within an element. */
  private within(node: XmlNode, outer: Place): Place {
    if (SHAPE.test(node.name)) return { isHidden: outer.isHidden };
    const { display, visibility = 'visible' } = node.attributes;
    const property = (group: string, name: string): string | undefined => this.styles.property(node, group, name);
    const fills = ['text', 'paragraph', 'table-cell', 'table-row', 'table', 'section'].map((group) =>
      property(group, 'background-color'),
    );
    const size = property('text', 'font-size');
    return {
      list: outer.list,
      isHidden: outer.isHidden || visibility !== 'visible' || (display ?? property('text', 'display')) === 'none',
      colour:
        property('text', 'use-window-font-color') === 'true' ? undefined : (property('text', 'color') ?? outer.colour),
      background: fills.find((fill) => fill?.startsWith('#')) ?? outer.background,
      points: size ? Number(size.replace('pt', '')) : outer.points,
    };
  }

  private paragraph(node: XmlNode, place: Place): string[] {
    const floating: string[] = [];
    const words = node.children
      .map((child) => this.inline(child, place, floating))
      .join('')
      .replace(/ +/g, ' ')
      .trim();
    if (node.name === 'p' || !words) return [words, ...floating];
    const depth = Number(node.attributes['outline-level'] ?? 1);
    const label = place.list ? '' : this.headings.next(this.styles.outlineLevels(), depth - 1).replace(/^ *-$/, '');
    return [['#'.repeat(Math.min(6, Math.max(1, depth))), label, words].filter(Boolean).join(' '), ...floating];
  }

  private inline(node: XmlNode, place: Place, floating: string[]): string {
    const { name, attributes } = node;
    const textOf = (parent: XmlNode | undefined): string =>
      oneLine(
        (parent?.children ?? [])
          .filter((child) => /^(p|list)$/.test(child.name))
          .flatMap((child) => this.blocks(child, {}))
          .join(' '),
      );
    if (!name) return this.archive.legibility.shown(node.text.replace(/\s+/g, ' '), place);
    if (NOT_CONTENT.test(name)) return '';
    if (name === 's' || name === 'tab') return ' ';
    if (name === 'line-break') return '\n';
    if (name === 'note') return this.refer(this.notes, '', textOf(node.child('note-body')));
    if (name === 'annotation')
      return this.refer(this.comments, 'c', [node.child('creator')?.text, textOf(node)].filter(Boolean).join(': '));
    if (SHAPE.test(name)) {
      floating.push(...this.blocks(node, place));
      return '';
    }
    const inner = this.within(node, place);
    const text = node.children.map((child) => this.inline(child, inner, floating)).join('');
    const isStruck = (this.styles.property(node, 'text', 'text-line-through-style') ?? 'none') !== 'none';
    return isStruck && text.trim() ? `~~${text}~~` : linked(text, attributes.href);
  }

  private refer(list: string[], prefix: string, text: string): string {
    const label = `[^${prefix}${list.length + 1}]`;
    list.push(`${label}: ${text}`);
    return label;
  }

  private listOf({ attributes }: XmlNode, { list }: Place): Place['list'] {
    if (list) return { ...list, depth: list.depth + 1 };
    const style = attributes['style-name'];
    const goesOn = attributes['continue-numbering'] === 'true' || attributes['continue-list'];
    const counter = (goesOn && this.counters.get(style)) || new ListCounter();
    this.counters.set(style, counter);
    return { levels: this.styles.listLevels(style), counter, depth: 0 };
  }

  private item(node: XmlNode, { list }: Place, content: () => string[]): string[] {
    const start = node.attributes['start-value'];
    const hasOwnText = node.children.find(({ name }) => name)?.name !== 'list';
    const label = hasOwnText && list?.counter.next(list.levels, list.depth, start ? Number(start) : undefined);
    const [first = '', ...rest] = content();
    return [label && first ? first.replace(/^(#+ )?/, (heading) => `${heading}${label} `) : first, ...rest];
  }

  private rows(table: XmlNode, place: Place): string[] {
    const repeated = <T>(item: T, times: string | undefined): T[] =>
      Array(Math.min(Number(times) || 1, MAX_REPEAT)).fill(item);
    const own = (parent: XmlNode, name: string): XmlNode[] =>
      parent.children
        .flatMap((child) => (/^table-.*(s|-group)$/.test(child.name) ? own(child, name) : child))
        .filter((child) => child.name === name);
    const columns = own(table, 'table-column').flatMap((column) =>
      repeated(column, column.attributes['number-columns-repeated']),
    );
    return own(table, 'table-row').flatMap((row) => {
      const [inRow, cells]: [Place, string[]] = [this.within(row, place), []];
      for (const cell of row.children.filter(({ name }) => name.endsWith('table-cell'))) {
        const column = columns[cells.length]?.attributes;
        cell.attributes['style-name'] ??= column?.['default-cell-style-name'];
        const isHidden = inRow.isHidden || (column?.visibility ?? 'visible') !== 'visible';
        cells.push(
          ...repeated(this.blocks(cell, { ...inRow, isHidden }).join('\n'), cell.attributes['number-columns-repeated']),
        );
      }
      return repeated(tableRow(cells), row.attributes['number-rows-repeated']);
    });
  }

  /** A frame holds one thing, and after it stand-ins for programs that cannot show that. */
  private frame(frame: XmlNode, place: Place): string[] {
    const first = frame.children.find(({ name }) => name && !NOT_CONTENT.test(name));
    return first ? this.blocks(first, place) : [];
  }

  /** A chart, a formula or a spreadsheet, each a document of its own in a folder. */
  private embedded(folder: string | undefined): string {
    const content = this.archive.tree(`${folder}/content.xml`);
    if (content.name === 'math') return formulaText(content);
    const chart = content.child('body', 'chart', 'chart');
    const own = new OpenText(this.archive, new OpenStyles(content));
    if (!chart)
      return folder && content.name ? lines(own.blocks(content, {})) : this.archive.mark('Embedded file', undefined);
    const title = oneLine(chart.child('title')?.text ?? '');
    return lines([title ? `[Chart: ${title}]` : '[Chart]', ...own.blocks(chart, {})]);
  }
}
