// A document of Word before 2007 (MS-DOC). Its stories follow one another in one run of characters.
import iconv from 'iconv-lite';
import { decodeFile } from '../../text/unlabelled.ts';
import { headed, linked, paragraphs, prose, tableRow } from '../layout.ts';
import { Legibility, WHITE } from '../legibility.ts';
import { locked, type Reading, type Source, UNSHOWN_PICTURES } from '../reader.ts';
import { streamNamed } from './compound-file.ts';
import { DocFormatting, MODIFIER, tableOf } from './doc-formatting.ts';
import { DocLists } from './doc-lists.ts';
import { objectsIn, picturesIn } from './embedded.ts';

/** A stretch of characters that lie together in the file. */
interface Piece {
  text: string;
  offset: number;
  width: number;
}

/** Where the file's header gives the length of each story. */
const STORIES = {
  body: 0x4c,
  footnotes: 0x50,
  margins: 0x54,
  comments: 0x5c,
  endnotes: 0x60,
  boxes: 0x64,
  marginBoxes: 0x68,
};
const [ENCRYPTED, SECOND_TABLE] = [0x100, 0x200];
const WORD_97 = 0xc0;
const [PIECE_TABLE, IS_NARROW] = [0x1a2, 0x40000000];
const [CELL, FIELD_START, FIELD_RESULT, FIELD_END] = ['\x07', '\x13', '\x14', '\x15'];
const SHOWN_AS = new Map(Object.entries({ '\x01': '[Picture]', '\x02': '[^]', '\t': ' ', '\v': '\n', '\x1e': '-' }));

export function read({ parts, hints }: Source): Reading {
  const type = 'application/msword';
  const main = streamNamed(parts, 'WordDocument');
  const flags = main.readUInt16LE(0x0a);
  if (flags & ENCRYPTED) return { ...locked('document'), type };
  if (main.readUInt16LE(2) < WORD_97) {
    const { text } = decodeFile(main.subarray(main.readUInt32LE(0x18), main.readUInt32LE(0x1c)), undefined, hints);
    const plain = text.replaceAll(CELL + CELL, '\n').replaceAll(CELL, ' | ');
    return {
      type,
      text: plain,
      notes: ['It is from Word 95 or earlier, so only its plain text is read, which may include deleted passages.'],
    };
  }
  const table = streamNamed(parts, flags & SECOND_TABLE ? '1Table' : '0Table');
  const reader = new StoryReader(piecesOf(main, table), new DocFormatting(main, table), new DocLists(main, table));
  const [body = [], footnotes = [], margins = [], comments = [], endnotes = [], ...boxes] = Object.entries(STORIES).map(
    ([name, at]) => reader.next(main.readUInt32LE(at), /^(body|\w+notes)$/.test(name)),
  );
  const text = paragraphs([
    prose(body),
    headed('Text boxes', boxes.flat()),
    headed('Notes', [...footnotes, ...endnotes]),
    headed('Headers and footers', [...new Set(margins)]),
    headed('Comments', comments),
  ]);
  const pictures = picturesIn(Buffer.concat([streamNamed(parts, 'Data'), main]));
  const files = [...pictures, ...objectsIn(parts, /^ObjectPool\/[^/]+\//i)];
  const notes = [reader.pictures > files.length && UNSHOWN_PICTURES];
  return { type, text, hidden: reader.legibility.hidden, files, notes };
}

function piecesOf(main: Buffer, table: Buffer): Piece[] {
  const list = tableOf(main, table, PIECE_TABLE);
  let at = 0;
  while (list.readUInt8(at) === 1) at += 3 + list.readUInt16LE(at + 1);
  const [places, count] = [list.subarray(at + 5), Math.floor((list.readUInt32LE(at + 1) - 4) / 12)];
  const pieces: Piece[] = [];
  for (let n = 0, room = main.length; n < count; n++) {
    const [length, where] = [
      places.readUInt32LE(n * 4 + 4) - places.readUInt32LE(n * 4),
      places.readUInt32LE(count * 4 + n * 8 + 6),
    ];
    const [offset, width] = where & IS_NARROW ? [(where & ~IS_NARROW) / 2, 1] : [where, 2];
    room -= length;
    if (length < 0 || room < 0 || offset + length * width > main.length) throw new RangeError('The text is cut short.');
    const bytes = main.subarray(offset, offset + length * width);
    pieces.push({ text: width === 1 ? iconv.decode(bytes, 'windows-1252') : bytes.toString('utf16le'), offset, width });
  }
  return pieces;
}

class StoryReader {
  readonly legibility = new Legibility();
  pictures = 0;
  private readonly characters: Iterator<[character: string, offset: number]>;

  constructor(
    pieces: Piece[],
    private readonly formatting: DocFormatting,
    private readonly lists: DocLists,
  ) {
    this.characters = (function* (): Generator<[string, number]> {
      for (const { text, offset, width } of pieces) {
        for (let n = 0; n < text.length; n++) yield [text.charAt(n), offset + n * width];
      }
    })();
  }

  /** The paragraphs and tables of the next story. */
  next(length: number, isOnPaper: boolean): string[] {
    const blocks: string[] = [];
    const fields: { code: string; resultAt?: number }[] = [];
    let [line, cell, cells, isAfterRow]: [string, string, string[], boolean] = ['', '', [], false];
    for (let n = 0; n < length; n++) {
      const { done, value } = this.characters.next();
      if (done) break;
      const [character, offset] = value;
      const [field, settings] = [fields.at(-1), this.formatting.ofParagraph(offset)];
      if (character === FIELD_START) {
        fields.push({ code: '' });
      } else if (character === FIELD_RESULT && field) {
        field.resultAt = line.length;
      } else if (character === FIELD_END) {
        const { code = '', resultAt = line.length } = fields.pop() ?? {};
        line = line.slice(0, resultAt) + linked(line.slice(resultAt), /HYPERLINK +"([^"]+)"/.exec(code)?.[1]);
      } else if (!['\r', '\f', CELL].includes(character)) {
        const inCode = fields.findLast(({ resultAt }) => resultAt === undefined);
        if (inCode) inCode.code += character;
        else line += this.shown(character, offset, isOnPaper && this.formatting.isOnPaper(settings));
      } else if (settings.get(MODIFIER.endsRow)) {
        blocks.push(`${isAfterRow ? `${blocks.pop()}\n` : ''}${tableRow(cells)}`);
        [cells, isAfterRow] = [[], true];
      } else {
        const label = character === '\f' ? '' : this.lists.nextLabel(settings);
        const text = line.trim() && `${label}${label && ' '}${line.trim().replace(/ +/g, ' ')}`;
        line = '';
        if (character === CELL || settings.get(MODIFIER.inTable)) cell += `${text}\n`;
        else blocks.push(text);
        isAfterRow &&= cell !== '';
        if (character === CELL) cells.push(cell);
        if (character === CELL) cell = '';
      }
    }
    return [...blocks, tableRow([...cells, cell]), line].filter((block) => /[^\s\p{Cc}]/u.test(block));
  }

  private shown(character: string, offset: number, isOnPaper: boolean): string {
    const { isDeleted, hasBackground, ...appearance } = this.formatting.ofCharacter(offset);
    if (isDeleted) return '';
    this.pictures += Number(character === '\x01');
    const text = SHOWN_AS.get(character) ?? (character < ' ' ? '' : character);
    return this.legibility.shown(text, { ...appearance, background: isOnPaper && !hasBackground ? WHITE : undefined });
  }
}
