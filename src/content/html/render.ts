import { type ChildNode, type Element, isTag, isText, type ParentNode } from 'domhandler';
import { oneLine, shorten } from '../../support/text.ts';
import { type VisibleText, visibleText } from '../text/invisible-characters.ts';
import { numeral } from '../text/numerals.ts';
import { type Style, Stylesheet } from './css.ts';
import { controlText } from './forms.ts';
import { type LinkMode, Links, targetOf } from './link-addresses.ts';
import { isQuotation, markMeaning } from './meaningful-styles.ts';
import { parseHtml } from './parse.ts';
import type { PictureMarks } from './picture-marks.ts';
import { gapAround, setsChildrenApart } from './spacing.ts';
import { type Cell, joinCells, readTable, type Table } from './tables.ts';
import { Gap, TextBuilder } from './text-builder.ts';
import { canBeRead, type Look, lookOf, PAGE, pixels } from './visibility.ts';

export interface HtmlText extends VisibleText {
  linksShortened: boolean;
  /** What it has in place of text, if it has none. */
  onlyHas?: 'pictures' | 'nothing';
}

const NEVER_DRAWN = /^(style|script|title|xml|iframe|noembed|noframes|datalist|o:\w*settings|w:(sdtpr|worddocument))$/;
const ALT_CHARS = 120;
const LABEL_CHARS = 200;

/** What a person sees of an HTML document, as compact Markdown-like text. Nothing is fetched. */
export function htmlToText(html: string, mode: LinkMode, marks?: PictureMarks): HtmlText {
  const document = parseHtml(html);
  const found: Found = { sheet: new Stylesheet(), targets: new Map(), marks };
  collect(document, found);
  const links = new Links(mode, new Set(found.targets.values()));
  const quirksMode = !/^\s*(<\?xml[^>]*>\s*)?<!doctype/i.test(html.slice(0, 500));
  const renderer = new Renderer(found, links, mode !== 'none', quirksMode);
  renderer.drawChildren(document, PAGE);
  const { out, hidden, hasWords, pictures } = renderer;
  const besideWords = pictures ? 'pictures' : 'nothing';
  const onlyHas = hasWords ? undefined : besideWords;
  return { text: out.finish(), hidden, linksShortened: links.areShortened, onlyHas };
}

interface Found {
  sheet: Stylesheet;
  targets: Map<Element, string>;
  base?: string;
  marks: PictureMarks | undefined;
}

/** Styles apply wherever they stand, and the number of links decides how each is written. */
function collect(parent: ParentNode, found: Found): void {
  for (const element of parent.children.filter(isTag)) {
    const [css] = element.children;
    if (element.name === 'base') found.base ??= /^https?:\/\/.{1,200}$/i.exec(element.attribs.href ?? '')?.[0];
    const target = element.name === 'a' && targetOf(element.attribs.href, found.base);
    if (target) found.targets.set(element, target);
    if (element.name !== 'style') collect(element, found);
    else if (css && isText(css)) found.sheet.add(css.data, element.attribs.media);
  }
}

class Renderer {
  readonly out = new TextBuilder();
  hidden = 0;
  hasWords = false;
  pictures = 0;
  private inLink = false;
  private table: Table = { isData: false };
  private list: { next?: number; style?: string; depth: number } = { depth: 0 };
  private cells: Cell[] = [];

  constructor(
    private readonly found: Found,
    private readonly links: Links,
    /** Off for previews, which want words alone. */
    private readonly withMarks: boolean,
    private readonly quirksMode: boolean,
  ) {}

  drawChildren(parent: ParentNode, look: Look, gap: number = Gap.none): void {
    for (const child of parent.children) {
      this.draw(child, look);
      this.out.gap(gap);
    }
  }

  private draw(node: ChildNode, outer: Look): void {
    if (isText(node)) this.drawText(node.data, outer);
    if (!isTag(node) || NEVER_DRAWN.test(node.name)) return;
    const style = this.found.sheet.styleOf(node);
    const look = lookOf(node, style, outer, this.quirksMode);
    if (look.gone) {
      this.drawChildren(node, look);
      return;
    }
    const gap = gapAround(node, style, { inList: this.list.depth > 0, inDataTable: this.table.isData });
    this.out.gap(gap);
    const span = this.out.span(() => this.drawElement(node, style, look));
    markMeaning(this.out, span, node, style);
    this.out.gap(gap);
  }

  private drawText(data: string, look: Look): void {
    const { text, hidden } = visibleText(data);
    const words = oneLine(text.replaceAll('\u2800', ' '));
    this.hidden += hidden;
    this.hasWords ||= words !== '';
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
    const target = withMarks && !this.inLink && this.found.targets.get(element);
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
    const label = this.inLink ? shorten(alt, ALT_CHARS) : `![${shorten(alt, ALT_CHARS)}]`;
    const words = [this.found.marks?.takeFor(attribs.src), !saysNothing && this.withMarks && label].filter(Boolean);
    if (!words.length) return;
    this.out.gap(Gap.space);
    this.out.write(words.join(' '));
    this.out.gap(Gap.space);
  }

  private drawLink(url: string, content: () => void): void {
    const picturesBefore = this.pictures;
    this.inLink = true;
    let span = this.out.span(content);
    this.inLink = false;
    let label = this.out.textOf(span);
    if (!label && !(this.pictures > picturesBefore && this.links.wantsUnlabelled(url))) return;
    if (!label || label.length > LABEL_CHARS) {
      label = label ? 'link' : 'picture';
      this.out.gap(Gap.space);
      span = this.out.span(() => this.out.write(label));
    }
    const destination = this.links.destination(label, url);
    if (destination === undefined) return;
    this.out.flatten(span);
    this.out.wrap(span, '[', `](${destination})`);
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
