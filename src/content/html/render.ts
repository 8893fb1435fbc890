import { type ChildNode, type Element, isTag, isText, type ParentNode } from 'domhandler';
import { oneLine, shorten } from '../../text.ts';
import { type VisibleText, visibleText } from '../visible.ts';
import { type Style, Stylesheet } from './css.ts';
import { type LinkMode, Links, targetOf } from './links.ts';
import { parseHtml } from './parse.ts';
import { isDataTable, joinCells } from './tables.ts';
import { Gap, type Span, TextBuilder } from './text-builder.ts';
import { canBeRead, type Look, lookOf, PAGE, pixels } from './visibility.ts';

export interface HtmlText extends VisibleText {
  linksShortened: boolean;
  /** It has no text but what stands in for its pictures. */
  isWordless?: boolean;
}

const NEVER_DRAWN = /^(style|script|title|xml|iframe|noembed|noframes|select|datalist|o:\w*settings|w:\w+)$/;
const PARAGRAPHS = /^(p|h[1-6]|blockquote|pre|dl|figure)$/;
const LINES =
  /^(div|section|article|header|footer|main|nav|aside|center|address|form|fieldset|table|caption|tr|td|th|li|dt|dd|ul|ol|figcaption|details|summary|legend)$/;
const ALT_CHARS = 120;
const LABEL_CHARS = 200;

/** What a person sees of an HTML document, as compact Markdown-like text. Nothing is fetched. */
export function htmlToText(html: string, mode: LinkMode): HtmlText {
  const document = parseHtml(html);
  const [sheet, targets] = [new Stylesheet(), new Set<string>()];
  collect(document, sheet, targets);
  const links = new Links(mode, targets);
  const quirksMode = !/^\s*(<\?xml[^>]*>\s*)?<!doctype/i.test(html.slice(0, 500));
  const renderer = new Renderer(sheet, links, mode !== 'none', quirksMode);
  renderer.drawChildren(document, PAGE);
  const { out, hidden, hasWords } = renderer;
  return { text: out.finish(), hidden, linksShortened: links.areShortened, isWordless: !hasWords };
}

/** Styles apply wherever they stand, and the number of links decides how each is written. */
function collect(parent: ParentNode, sheet: Stylesheet, targets: Set<string>): void {
  for (const element of parent.children.filter(isTag)) {
    const [css] = element.children;
    const target = element.name === 'a' && targetOf(element.attribs.href);
    if (target) targets.add(target);
    if (element.name !== 'style') collect(element, sheet, targets);
    else if (css && isText(css)) sheet.add(css.data, element.attribs.media);
  }
}

class Renderer {
  readonly out = new TextBuilder();
  hidden = 0;
  hasWords = false;
  private pictures = 0;
  private inLink = false;
  private inDataTable = false;
  private list: { next: number | undefined; depth: number } = { next: undefined, depth: 0 };
  private cells: Span[] = [];

  constructor(
    private readonly sheet: Stylesheet,
    private readonly links: Links,
    /** Off for previews, which want words alone. */
    private readonly withMarks: boolean,
    private readonly quirksMode: boolean,
  ) {}

  drawChildren(parent: ParentNode, look: Look): void {
    for (const child of parent.children) this.draw(child, look);
  }

  private draw(node: ChildNode, outer: Look): void {
    if (isText(node)) this.drawText(node.data, outer);
    if (!isTag(node) || NEVER_DRAWN.test(node.name)) return;
    const style = this.sheet.styleOf(node);
    const look = node.name === 'template' ? { ...outer, gone: true } : lookOf(node, style, outer, this.quirksMode);
    if (look.gone) {
      this.drawChildren(node, look);
      return;
    }
    const gap = this.gapAround(node, style);
    this.out.gap(gap);
    this.drawElement(node, style, look);
    this.out.gap(gap);
  }

  private gapAround({ name, attribs }: Element, style: Style): number {
    // Word writes every line as a paragraph with no margin.
    if (name === 'p' && (/^Mso/.test(attribs.class ?? '') || this.list.depth || this.inDataTable)) return Gap.line;
    if (PARAGRAPHS.test(name) || (/^[uo]l$/.test(name) && !this.list.depth)) return Gap.paragraph;
    const display = style.certain.get('display');
    if (display === 'inline' && name === 'div') return Gap.none;
    if (LINES.test(name) || (display === 'block' && name !== 'img')) return Gap.line;
    return display === 'inline-block' || name === 'button' ? Gap.space : Gap.none;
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
    const { name, attribs } = element;
    const content = (): void => this.drawChildren(element, look);
    const { withMarks } = this;
    const target = name === 'a' && withMarks && !this.inLink && targetOf(attribs.href);
    if (name === 'br') this.out.lineBreak();
    else if (name === 'hr') this.out.gap(Gap.paragraph);
    else if (name === 'img') this.drawPicture(element, style, look);
    else if (name === 'input' && /^(submit|button)$/i.test(attribs.type ?? ''))
      this.drawText(` ${attribs.value ?? ''} `, look);
    else if (target) this.drawLink(target, content);
    else if (name === 'blockquote' || /\byahoo_quoted\b/.test(attribs.class ?? '')) this.out.indented('> ', content);
    else if (name === 'ul' || name === 'ol') this.drawList(element, content);
    else if (name === 'li' && withMarks) this.drawItem(content);
    else if (/^h[1-6]$/.test(name) && withMarks) this.out.marked(`${'#'.repeat(Number(name[1]))} `, content);
    // A struck-out price must not read as the price.
    else if (/^(s|del|strike)$/.test(name)) this.out.wrap(this.out.span(content), '~~', '~~');
    else if (name === 'table') this.drawTable(element, content);
    else if (name === 'tr' && withMarks) this.drawRow(content);
    else if (name === 'td' || name === 'th') this.drawCell(content);
    else content();
  }

  private drawPicture({ attribs }: Element, { certain }: Style, look: Look): void {
    const isTiny = ['width', 'height'].some((side) => pixels(certain.get(side) ?? attribs[side], 600) <= 3);
    const { text, hidden } = visibleText(attribs.alt ?? '');
    const alt = oneLine(text);
    const saysNothing =
      !/[\p{L}\p{N}]/u.test(alt) || /^(spacer|pixel|image|blank)$|\.(gif|png|jpe?g)$|^cid:/i.test(alt);
    this.hidden += hidden;
    if (isTiny || look.invisible) return;
    this.pictures++;
    if (saysNothing || !this.withMarks) return;
    this.out.gap(Gap.space);
    this.out.write(this.inLink ? shorten(alt, ALT_CHARS) : `![${shorten(alt, ALT_CHARS)}]`);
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
    const start = Number.parseInt(attribs.start ?? '', 10);
    this.list = { next: name === 'ol' ? (Number.isNaN(start) ? 1 : start) : undefined, depth: outer.depth + 1 };
    this.out.indented(outer.depth ? '  ' : '', content);
    this.list = outer;
  }

  private drawItem(content: () => void): void {
    this.out.marked(this.list.next === undefined ? '- ' : `${this.list.next++}. `, content);
  }

  private drawTable(table: Element, content: () => void): void {
    const outer = this.inDataTable;
    this.inDataTable = isDataTable(table);
    content();
    this.inDataTable = outer;
  }

  private drawRow(content: () => void): void {
    const outer = this.cells;
    this.cells = [];
    content();
    joinCells(this.out, this.cells, this.inDataTable);
    this.cells = outer;
  }

  private drawCell(content: () => void): void {
    const row = this.cells;
    this.cells = [];
    row.push(this.out.span(content));
    this.cells = row;
  }
}
