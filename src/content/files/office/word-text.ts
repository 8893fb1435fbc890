// The paragraphs and tables of a Word document, as text.

import { symbolText } from '../../text/symbol-fonts.ts';
import { lines, linked, prose, tableText } from '../layout.ts';
import { isOn, type XmlNode } from '../xml.ts';
import { Drawing, firstWithText } from './drawing.ts';
import { equationText } from './equation.ts';
import type { Package } from './package.ts';
import { WordNumbering } from './word-numbering.ts';
import { Cascade, WordStyles } from './word-styles.ts';

export interface Place {
  part: string;
  background: string | undefined;
}

interface Line extends Place {
  paragraph: XmlNode;
  /** Text boxes and charts, which follow the paragraph that they hang on. */
  floating: string[];
  /** The address of a link that is written as a field, while its words are being read. */
  fieldLink?: string | undefined;
}

const CHARACTERS = new Map(Object.entries({ tab: ' ', ptab: ' ', br: '\n', cr: '\n', noBreakHyphen: '-' }));
const NOT_TEXT = /Pr$|^(del|moveFrom|rt|fldData|delText|delInstrText)$/;
const NOTE_PREFIXES = new Map(Object.entries({ footnote: '', endnote: 'e', comment: 'c' }));
const MOST_COLUMNS = 63;

export class WordText {
  private readonly styles: WordStyles;
  private readonly numbering: WordNumbering;
  private readonly labels = new Map<string, string>();
  private readonly noteCounts = new Map<string, number>();

  constructor(
    private readonly archive: Package,
    private readonly chunks: Map<string, string>,
  ) {
    this.styles = new WordStyles(archive.tree(archive.names(/^word\/styles\d*\.xml$/)[0]));
    this.numbering = new WordNumbering(archive.tree(archive.names(/^word\/numbering\d*\.xml$/)[0]));
  }

  /** The mark by which the text refers to a footnote, an endnote or a comment, if it does. */
  labelOf(kind: string, id: string | undefined): string | undefined {
    return this.labels.get(`${kind} ${id}`);
  }

  blocks(node: XmlNode, place: Place): string[] {
    if (NOT_TEXT.test(node.name)) return [];
    switch (node.name) {
      case 'p':
        return this.paragraph(node, place);
      case 'tbl':
        return [this.table(node, place)];
      case 'altChunk':
        return [this.chunks.get(this.archive.target(place.part, node.attributes[':id']) ?? '') ?? ''];
      case 'oMath':
        return [equationText(node)];
      case 'AlternateContent':
        return firstWithText(node, (choice) => this.blocks(choice, place));
      default:
        return node.children.flatMap((child) => this.blocks(child, place));
    }
  }

  private paragraph(paragraph: XmlNode, { part, background }: Place): string[] {
    const settings = this.styles.ofParagraph(paragraph);
    const line: Line = { part, background: settings.backgroundOver(background), paragraph, floating: [] };
    const words = this.inline(paragraph, line).replaceAll('~~~~', '').replace(/ +/g, ' ').trim();
    const isGone = !words && (paragraph.child('pPr', 'rPr', 'del') || paragraph.child('pPr', 'rPr', 'vanish'));
    const [list, depth] = [settings.value('numPr', 'numId'), settings.value('numPr', 'ilvl')];
    const label = isGone ? '' : this.numbering.nextLabel(list, depth, settings.value('pStyle'));
    const heading = '#'.repeat(this.styles.headingLevel(paragraph));
    return [words && [heading, label, words].filter(Boolean).join(' '), ...line.floating];
  }

  private table(table: XmlNode, { part, background }: Place): string {
    // A table's style may colour any of its rows.
    const isPlain = /^(|TableGrid|TableNormal)$/.test(table.setting('tblPr', 'tblStyle') ?? '');
    const blanks = (count: number): string[] => Array(Math.max(0, Math.min(count || 0, MOST_COLUMNS))).fill('');
    const rows = table.find('tr').filter((row) => !row.child('trPr', 'del'));
    const cellsOf = (row: XmlNode): string[] =>
      row.find('tc').flatMap((cell) => {
        const shading = new Cascade([cell.child('tcPr'), row.child('tblPrEx'), table.child('tblPr')]);
        const place = { part, background: shading.backgroundOver(isPlain ? background : undefined) };
        return [this.blocks(cell, place).join('\n'), ...blanks(Number(cell.setting('tcPr', 'gridSpan')) - 1)];
      });
    const cells = rows.map((row) => [...blanks(Number(row.setting('trPr', 'gridBefore'))), ...cellsOf(row)]);
    // Such a table only places things on the page, and its cells are worth their lines.
    const isLayout = rows.some((row) => row.find('tbl').length) || cells.every(({ length }) => length <= 1);
    return isLayout
      ? prose(
          cells.flatMap((row) =>
            row.some((text) => text.trim().includes('\n'))
              ? row.map((text) => lines(text.split('\n')))
              : tableText([row]),
          ),
        )
      : tableText(cells);
  }

  private inline(node: XmlNode, line: Line): string {
    const { name, attributes } = node;
    const content = (): string => node.children.map((child) => this.inline(child, line)).join('');
    if (NOT_TEXT.test(name)) return '';
    switch (name) {
      case 't':
        return node.text;
      case 'r':
        return this.run(node, line, content);
      case 'sym':
        return symbolText(attributes.font, String.fromCharCode(Number.parseInt(attributes.char ?? '', 16)));
      case 'oMath':
        return ` ${equationText(node)} `;
      case 'hyperlink':
        return linked(content(), this.archive.target(line.part, attributes[':id']));
      case 'instrText':
        line.fieldLink ??= /HYPERLINK +"([^"]+)"/.exec(node.text)?.[1];
        return '';
      case 'fldChar':
        if (attributes.fldCharType === 'end') line.fieldLink = undefined;
        return formValue(node.child('ffData'));
      case 'footnoteReference':
      case 'endnoteReference':
      case 'commentReference':
        return this.refer(name.replace('Reference', ''), attributes[':id']);
      case 'AlternateContent':
        return this.alternative(node, line);
      case 'drawing':
      case 'pict':
      case 'object':
        return this.drawing(node, line);
      default:
        return CHARACTERS.get(name) ?? content();
    }
  }

  private run(run: XmlNode, line: Line, content: () => string): string {
    const settings = this.styles.ofRun(run, line.paragraph);
    const isOutlined = ['outline', 'shadow', 'emboss', 'imprint', 'textOutline', 'textFill'].some((name) =>
      settings.isOn(name),
    );
    const appearance = {
      isHidden: settings.isOn('vanish'),
      colour: isOutlined ? undefined : settings.value('color'),
      background: settings.backgroundOver(line.background),
      points: Number(settings.value('sz')) / 2,
    };
    const { legibility } = this.archive;
    // A run's colour and size do not bear on what is drawn in it.
    const isLeftOut = appearance.isHidden || (run.child('t') && !legibility.allows(appearance));
    if (isLeftOut)
      return legibility.shown(
        run
          .find('t')
          .map(({ text }) => text)
          .join(''),
        appearance,
      );
    const text = run.child('t') ? symbolText(settings.get('rFonts')?.attributes.ascii, content()) : content();
    if ((settings.isOn('strike') || settings.isOn('dstrike')) && text.trim()) return `~~${text}~~`;
    return settings.value('vertAlign') === 'superscript' && /^[-−]?\d/.test(text)
      ? `^${text}`
      : linked(text, line.fieldLink);
  }

  private alternative(node: XmlNode, line: Line): string {
    const floatingBefore = line.floating.length;
    const [text = ''] = firstWithText(node, (choice) => [
      this.inline(choice, line),
      ...line.floating.slice(floatingBefore),
    ]);
    return text;
  }

  private drawing(node: XmlNode, { part, floating }: Line): string {
    const textBox = (content: XmlNode): string => prose(this.blocks(content, { part, background: undefined }));
    const texts = new Drawing(this.archive, { part, textBox }).texts(node);
    const isMark = (text: string): boolean => /^\[(Picture|Embedded file)\b.*\]$/.test(text);
    floating.push(...texts.filter((text) => !isMark(text)));
    return texts
      .filter(isMark)
      .map((mark) => ` ${mark} `)
      .join('');
  }

  private refer(kind: string, id: string | undefined): string {
    const count = (this.noteCounts.get(kind) ?? 0) + 1;
    const label = `[^${NOTE_PREFIXES.get(kind)}${count}]`;
    this.noteCounts.set(kind, count);
    this.labels.set(`${kind} ${id}`, label);
    return label;
  }
}

/** What a check box or a list in a form is set to. */
function formValue(field: XmlNode | undefined): string {
  const [box, list] = [field?.child('checkBox'), field?.child('ddList')];
  const checked = box?.child('checked');
  if (box) return isOn(checked ? (checked.attributes.val ?? 'on') : box.setting('default')) ? '☒' : '☐';
  return list?.all('listEntry')[Number(list.setting('result') ?? list.setting('default') ?? 0)]?.attributes.val ?? '';
}
