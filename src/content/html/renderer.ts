// Walks a page and writes its visible words, noting the links, pictures and variants among them.
import { type ChildNode, type Element, isTag, isText, type ParentNode } from 'domhandler';
import { oneLine, shorten } from '../../support/text.ts';
import { visibleText } from '../text/invisible-characters.ts';
import { numeral } from '../text/numerals.ts';
import { unwrapped } from '../text/redirects.ts';
import { symbolText } from '../text/symbol-fonts.ts';
import type { Style, Stylesheet } from './css.ts';
import { controlText } from './forms.ts';
import { type Link, targetOf } from './links.ts';
import { isQuotation, looksLikeButton, markMeaning } from './meaningful-styles.ts';
import type { PictureMarks } from './picture-marks.ts';
import { readAcross } from './side-by-side.ts';
import { floats, gapAround, setsChildrenApart } from './spacing.ts';
import { type Cell, joinCells, readTable, type Table } from './tables.ts';
import { Gap, type Span, TextBuilder } from './text-builder.ts';
import { canBeRead, isForNarrowScreens, type Look, lookOf, PAGE, pixels } from './visibility.ts';
import type { Word } from './words.ts';

export interface Found {
  sheet: Stylesheet;
  tables: number;
  base?: string;
  marks: PictureMarks | undefined;
}

const NEVER_DRAWN = /^(style|script|title|xml|iframe|noembed|noframes|datalist|o:\w*settings|w:(sdtpr|worddocument))$/;
const ALT_CHARS = 120;
const LABEL_CHARS = 200;
/** A person's mail may have a table or two. */
const DESIGNED_TABLES = 3;
const NO_TABLE: Table = { isData: false };

export class Renderer {
  readonly out = new TextBuilder();
  hidden = 0;
  hasWords = false;
  pictures = 0;
  readonly links: Link[] = [];
  readonly alts = new Map<Word, boolean>();
  readonly narrowOnly: Word[][] = [];
  private link: Link | undefined;
  private isNarrowOnly = false;
  private table = NO_TABLE;
  private list: { next?: number; style?: string; depth: number } = { depth: 0 };
  private cells: Cell[] = [];

  constructor(
    private readonly found: Found,
    /** Off for previews, which want words alone. */
    private readonly withMarks: boolean,
    private readonly quirksMode: boolean,
  ) {}

  drawChildren(parent: ParentNode, look: Look, gap: number = Gap.none): void {
    const boxes: Span[] = [];
    for (const child of parent.children) {
      const box = this.draw(child, look, gap !== Gap.none);
      if (box && box.end > box.start) boxes.push(box);
      this.out.gap(gap);
    }
    if (this.withMarks && boxes.length > 1) readAcross(this.out, boxes);
  }

  /** Gives what it drew if that is a box that may stand beside the next. */
  private draw(node: ChildNode, outer: Look, isInRow: boolean): Span | undefined {
    if (isText(node)) this.drawText(node.data, outer);
    if (!isTag(node) || NEVER_DRAWN.test(node.name)) return undefined;
    const style = this.found.sheet.styleOf(node);
    const look = lookOf(node, style, outer, this.quirksMode);
    if (look.gone) {
      this.drawChildren(node, look);
      return undefined;
    }
    const gap = gapAround(node, style, { inList: this.list.depth > 0, inDataTable: this.table.isData });
    const opensVariant = !this.isNarrowOnly && isForNarrowScreens(node, style);
    this.isNarrowOnly ||= opensVariant;
    this.out.gap(gap);
    const span = this.out.span(() => this.drawElement(node, style, look));
    markMeaning(this.out, span, node, style);
    this.out.gap(gap);
    if (opensVariant) {
      this.narrowOnly.push(this.out.wordsIn(span));
      this.isNarrowOnly = false;
    }
    const link = this.link ?? this.onlyLinkIn(span);
    if (link) link.isButton ||= looksLikeButton(node, style);
    return isInRow || floats(node, style) ? span : undefined;
  }

  private onlyLinkIn({ start, end }: Span): Link | undefined {
    const link = this.links.at(-1);
    return link?.words[0] === this.out.words[start] && link?.words.length === end - start ? link : undefined;
  }

  private drawText(data: string, look: Look): void {
    const { text, hidden } = visibleText(symbolText(look.font, unwrapped(data)));
    const words = oneLine(text.replaceAll('\u2800', ' '));
    this.hidden += hidden;
    this.hasWords ||= words !== '';
    if (this.link && words) Object.assign(this.link, { fontPx: look.fontPx, isPicture: false });
    if (!canBeRead(look)) {
      this.hidden += [...words].length;
      if (text && !look.gone) this.out.gap(Gap.space);
    } else if (look.preformatted) {
      for (const [n, line] of text.split('\n').entries()) {
        if (n > 0) this.out.lineBreak();
        if (line.trim()) this.out.write(line.trimEnd());
        if (/\s$/.test(line)) this.out.gap(Gap.space);
      }
    } else {
      if (/^\s/.test(text)) this.out.gap(Gap.space);
      if (words) this.out.write(words);
      if (/\s$/.test(text)) this.out.gap(Gap.space);
    }
  }

  private drawElement(element: Element, style: Style, look: Look): void {
    const { name } = element;
    const content = (): void => this.drawChildren(element, look, setsChildrenApart(style) ? Gap.space : Gap.none);
    const { withMarks } = this;
    const target = name === 'a' && !this.link && targetOf(element.attribs.href, this.found.base);
    if (name === 'br') this.out.lineBreak();
    else if (name === 'hr') this.out.gap(Gap.paragraph);
    else if (name === 'img') this.drawPicture(element, style, look);
    else if (name === 'input' || name === 'select') this.drawText(` ${controlText(element)} `, look);
    else if (target) this.drawLink(target, content);
    else if (isQuotation(element, style)) this.out.indented('> ', content);
    else if (name === 'ul' || name === 'ol') this.drawList(element, content);
    else if (name === 'li' && withMarks) this.drawItem(element, content);
    else if (/^h[1-6]$/.test(name) && withMarks) this.out.marked(`${'#'.repeat(Number(name[1]))} `, content);
    else if (name === 'table') this.drawTable(element, content);
    else if (name === 'tr' && withMarks) this.drawRow(content);
    else if (name === 'td' || name === 'th') this.drawCell(element, content);
    else content();
  }

  private drawPicture({ attribs }: Element, { certain }: Style, look: Look): void {
    const isTiny = ['width', 'height'].some((side) => pixels(certain.get(side) ?? attribs[side], 600) <= 3);
    const { text, hidden } = visibleText(attribs.alt ?? '');
    const alt = oneLine(text);
    const saysNothing =
      !/[\p{L}\p{N}\p{Emoji_Presentation}]/u.test(alt) ||
      /^(spacer|pixel|image|blank)$|\.(gif|png|jpe?g)$|^cid:/i.test(alt);
    this.hidden += hidden;
    if (isTiny || look.invisible) return;
    this.pictures++;
    const mark = this.found.marks?.takeFor(attribs.src);
    const label = this.link ? shorten(alt, ALT_CHARS) : `![${shorten(alt, ALT_CHARS)}]`;
    if (mark) this.writeApart(mark);
    if (!saysNothing && this.withMarks) this.alts.set(this.writeApart(label), this.table.columns !== undefined);
  }

  private writeApart(text: string): Word {
    this.out.gap(Gap.space);
    const word = this.out.write(text);
    this.out.gap(Gap.space);
    return word;
  }

  private drawLink(url: string, content: () => void): void {
    const picturesBefore = this.pictures;
    const isInLayout = this.table !== NO_TABLE && !this.table.isData && this.found.tables >= DESIGNED_TABLES;
    const link = { url, label: '', words: [], isButton: false, isPicture: true, isInLayout, fontPx: PAGE.fontPx };
    this.link = link;
    const span = this.out.span(content);
    this.link = undefined;
    const label = this.out.textOf(span);
    if (!label && (this.pictures === picturesBefore || !this.withMarks)) return;
    const standIn = !label || label.length > LABEL_CHARS ? this.writeApart(label ? 'link' : 'picture') : undefined;
    this.links.push(Object.assign(link, { label: oneLine(label), words: this.out.wordsIn(span), standIn }));
  }

  private drawList({ name, attribs }: Element, content: () => void): void {
    const outer = this.list;
    const next = name === 'ol' ? (integerOf(attribs.start) ?? 1) : undefined;
    this.list = { next, style: attribs.type, depth: outer.depth + 1 };
    this.out.indented(outer.depth ? '  ' : '', content);
    this.list = outer;
  }

  private drawItem({ attribs }: Element, content: () => void): void {
    const { list } = this;
    list.next &&= integerOf(attribs.value) ?? list.next;
    this.out.marked(list.next === undefined ? '- ' : `${numeral(list.next++, list.style)}. `, content);
  }

  private drawTable(table: Element, content: () => void): void {
    const outer = this.table;
    this.table = readTable(table);
    content();
    this.table = outer;
  }

  private drawRow(content: () => void): void {
    const outer = this.cells;
    this.cells = [];
    content();
    joinCells(this.out, this.cells, this.table);
    this.cells = outer;
  }

  private drawCell(cell: Element, content: () => void): void {
    const row = this.cells;
    this.cells = [];
    row.push({ ...this.out.span(content), column: this.table.columns?.get(cell) });
    this.cells = row;
  }
}

function integerOf(text = ''): number | undefined {
  return /^\s*-?\d{1,9}\s*$/.test(text) ? Number(text) : undefined;
}
