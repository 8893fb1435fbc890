// Rich Text Format, and the HTML that Outlook wraps in it (MS-OXRTFEX).
import iconv from 'iconv-lite';
import { HTML_DEPTH } from '../../../support/limits.ts';
import { htmlToText } from '../../html/render.ts';
import { charsetOfCodePage } from '../../text/charset.ts';
import type { VisibleText } from '../../text/invisible-characters.ts';
import { symbolText } from '../../text/symbol-fonts.ts';
import { headed, paragraphs } from '../layout.ts';
import { Legibility, WHITE } from '../legibility.ts';
import { type InnerFile, innerFile, type Reading, type Source, UNSHOWN_PICTURES } from '../reader.ts';
import { Story } from './story.ts';
import { RtfTables } from './tables.ts';
import { type Token, tokensOf } from './tokens.ts';

/** What holds within a group, until it is changed or the group ends. */
interface State {
  /** A story's name, a table's, or `nowhere`. */
  destination: string;
  /** The values of the control words in `SETTINGS`. */
  settings: Record<string, number | undefined>;
}

interface RtfText extends VisibleText {
  note?: string | undefined;
  pictures?: number;
}

const DESTINATIONS: [RegExp, string][] = [
  [/^(header|footer)[lrf]?$/, 'Headers and footers'],
  [/^footnote$/, 'Notes'],
  [/^annotation$/, 'Comments'],
  [/^(shptxt|dptxbxtext)$/, 'Text boxes'],
  [
    /^(fldinst|stylesheet|info|pict|nonshppict|shprslt|sp|nonesttables|xe|tc|listtable|revtbl|a?ftnsepc?|pntxt[ab]|mmathPict)$/,
    'nowhere',
  ],
];
/** Groups that are marked as optional, and hold what is shown. */
const OPTIONAL_BUT_SHOWN = /^(shpinst|shppict|shp|do|ud|nesttableprops|moMath(Para)?|annotation|footnote|htmltag)$/;
const CHARACTER_SETTINGS = ['f', 'fs', 'v', 'deleted', 'cf', 'cb', 'highlight', 'chcbpat'];
const PARAGRAPH_SETTINGS = ['intbl', 'cbpat'];
const SETTINGS = new Set([...CHARACTER_SETTINGS, ...PARAGRAPH_SETTINGS, 'uc', 'htmlrtf']);
const CHARACTERS = new Map(
  Object.entries({
    tab: ' ',
    line: '\n',
    emdash: '—',
    endash: '–',
    lquote: '‘',
    rquote: '’',
    ldblquote: '“',
    rdblquote: '”',
    bullet: '•',
    emspace: ' ',
    enspace: ' ',
    nestcell: ' ',
    '~': ' ',
    _: '-',
    chftn: '[^]',
  }),
);

export function read({ bytes }: Source): Reading {
  const { note, pictures = 0, ...reading } = rtfToText(bytes);
  const files = picturesIn(bytes.toString('latin1'));
  return { ...reading, files, notes: [note, pictures > files.length && UNSHOWN_PICTURES] };
}

/** A picture is written in hex, after the words and groups that describe it. */
function picturesIn(rtf: string): InnerFile[] {
  const starts = rtf.matchAll(/\\(png|jpeg)blip[\s\S]{0,600}?[\s}](?=89504e47|ffd8ff)/gi);
  return [...starts].map(({ 0: lead, 1: format, index }, n) => {
    const hex = rtf.slice(index + lead.length, rtf.indexOf('}', index + lead.length));
    return innerFile(`picture${n + 1}.${format}`, Buffer.from(hex.replace(/\s/g, ''), 'hex'));
  });
}

export function rtfToText(bytes: Buffer): RtfText {
  const document = new RtfDocument(/\\fromhtml1/.test(bytes.toString('latin1', 0, 200)));
  for (const token of tokensOf(bytes.toString('latin1'))) if (!document.take(token)) break;
  return document.finish();
}

class RtfDocument {
  private readonly stories = new Map<string, Story>();
  private readonly tables = new RtfTables();
  private readonly legibility = new Legibility();
  private readonly outer: State[] = [];
  private state: State = { destination: 'body', settings: { uc: 1 } };
  private charset = 'windows-1252';
  private defaultFont = 0;
  /** Bytes wait until all of a character's have come. */
  private pending = '';
  /** What follows a Unicode character for older readers. */
  private fallbacksLeft = 0;
  private isOptional = false;
  private html = '';
  private pictures = 0;
  private hasShapes = false;

  constructor(private readonly wrapsHtml: boolean) {}

  /** False at the document's end. */
  take(token: Token): boolean {
    if (token.kind === 'bytes') {
      this.pending += token.bytes.slice(this.fallbacksLeft);
      this.fallbacksLeft = Math.max(0, this.fallbacksLeft - token.bytes.length);
      return true;
    }
    this.flush();
    this.fallbacksLeft = 0;
    if (token.kind === 'word') {
      this.control(token.word, token.value);
    } else if (token.kind === 'open') {
      if (this.outer.push(this.state) > HTML_DEPTH) throw new RangeError('The groups are nested too deeply.');
      this.state = { ...this.state, settings: { ...this.state.settings } };
    } else {
      const inner = this.state;
      this.state = this.outer.pop() ?? inner;
      if (inner.destination !== this.state.destination) this.stories.get(inner.destination)?.endParagraph(false);
    }
    return token.kind !== 'close' || this.outer.length > 0;
  }

  finish(): RtfText {
    this.flush();
    if (this.wrapsHtml) return htmlToText(this.html, 'all');
    const stories = [...this.stories].map(([name, story]) =>
      name === 'body' ? '' : headed(name, [...new Set(story.finish())]),
    );
    return {
      text: paragraphs([this.stories.get('body')?.finish().join('\n'), ...stories]),
      hidden: this.legibility.hidden,
      note: this.outer.length > 0 ? 'It is cut short.' : undefined,
      pictures: this.pictures,
    };
  }

  private control(word: string, value: number | undefined): void {
    const { state, isOptional } = this;
    this.isOptional = word === '*';
    if (word === 'ud' && state.destination === 'upr')
      state.destination = this.outer.findLast((one) => one.destination !== 'upr')?.destination ?? 'body';
    if (state.destination === 'nowhere') return;
    if (isOptional && !OPTIONAL_BUT_SHOWN.test(word)) {
      state.destination = 'nowhere';
    } else if (/^(fonttbl|colortbl|upr)$/.test(word)) {
      state.destination = word;
    } else if (state.destination.endsWith('tbl')) {
      this.tables.addWord(word, value);
    } else if (SETTINGS.has(word)) {
      state.settings[word] = value ?? 1;
    } else if (word === 'u') {
      this.write(String.fromCharCode(value ?? 0));
      this.fallbacksLeft = state.settings.uc ?? 1;
    } else {
      this.command(word, value);
    }
  }

  private command(word: string, value: number | undefined): void {
    const { state } = this;
    const reset = (names: string[]): void => {
      for (const name of names) state.settings[name] = undefined;
    };
    if (word === 'plain') reset(CHARACTER_SETTINGS);
    else if (word === 'pard') reset(PARAGRAPH_SETTINGS);
    else if (word === 'htmltag') state.settings = { ...state.settings, htmlrtf: 0, f: undefined };
    else if (word === 'deff') this.defaultFont = value ?? 0;
    else if (word === 'ansicpg') this.charset = charsetOfCodePage(value) ?? this.charset;
    else if (word === 'mac') this.charset = 'macintosh';
    else if (word === 'shp' || word === 'background') this.hasShapes = true;
    else if (word === 'cell') this.story()?.endCell();
    else if (word === 'row') this.story()?.endRow();
    else if (/^(par|sect|page|nestrow)$/.test(word) && this.wrapsHtml) this.write('\n');
    else if (/^(par|sect|page|nestrow)$/.test(word)) this.story()?.endParagraph(Boolean(state.settings.intbl));
    else this.write(word === 'pict' && !this.wrapsHtml ? '[Picture]' : (CHARACTERS.get(word) ?? ''));
    this.pictures += Number(word === 'pict');
    state.destination = DESTINATIONS.find(([pattern]) => pattern.test(word))?.[1] ?? state.destination;
  }

  private flush(): void {
    const [{ destination, settings }, bytes] = [this.state, this.pending];
    this.pending = '';
    if (!bytes || destination === 'nowhere') return;
    if (destination.endsWith('tbl')) return void this.tables.addText(destination, bytes);
    const font = this.tables.fonts.get(settings.f ?? this.defaultFont);
    const isSymbols = /^(symbol|wingdings)/i.test(font?.name ?? '');
    this.write(isSymbols ? bytes : iconv.decode(Buffer.from(bytes, 'latin1'), font?.charset ?? this.charset));
  }

  private write(written: string): void {
    const { destination, settings } = this.state;
    const { f, fs, v, deleted, cf = 0, cb, highlight, chcbpat, cbpat, intbl, htmlrtf } = settings;
    if (!written || deleted) return;
    if (this.wrapsHtml) {
      if (!htmlrtf && destination === 'body') this.html += written;
      return;
    }
    const { fonts, colours } = this.tables;
    const paper = destination === 'body' && !intbl && !this.hasShapes ? WHITE : undefined;
    const appearance = {
      isHidden: Boolean(v),
      colour: colours[cf],
      background: colours[highlight || chcbpat || cb || cbpat || -1] ?? paper,
      points: fs && fs / 2,
    };
    this.story()?.add(this.legibility.shown(symbolText(fonts.get(f ?? this.defaultFont)?.name, written), appearance));
  }

  private story(): Story | undefined {
    const { destination } = this.state;
    if (/^(nowhere|upr)$/.test(destination)) return undefined;
    if (!this.stories.has(destination)) this.stories.set(destination, new Story());
    return this.stories.get(destination);
  }
}
