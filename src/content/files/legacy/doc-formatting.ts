// The formatting of a .doc file's characters and paragraphs, by their offsets in the file.
import { type Appearance, hexOf, WHITE } from '../legibility.ts';

/** Each modifier's operand, by its number. One of varying length has 1 if it holds anything. */
export type Modifiers = ReadonlyMap<number, number>;

interface Run {
  end: number;
  modifiers: Modifiers;
}

export const MODIFIER = {
  deleted: 0x0800,
  hidden: 0x083c,
  highlight: 0x2a0c,
  paletteColour: 0x2a42,
  halfPoints: 0x4a43,
  colour: 0x6870,
  inTable: 0x2416,
  endsRow: 0x2417,
  listDepth: 0x260a,
  list: 0x460b,
};
const SHADINGS = [0x4866, 0xca71, 0x442d, 0xc64d];
const [TABLE_DEFINITION, OPERAND_BYTES] = [0xd608, [1, 1, 2, 4, 2, 2, 0, 3]];
const [STYLES, CHARACTER_PAGES, PARAGRAPH_PAGES, SHAPES, MARGIN_SHAPES] = [0xa2, 0xfa, 0x102, 0x1da, 0x1e2];
const [PAGE_BYTES, PALETTE_WHITE, AUTOMATIC] = [512, 8, 0xff];
const [SHAPE_BYTES, BELOW_TEXT] = [26, 0x4000];
const NONE: Modifiers = new Map();

/** One of the tables that the file's header points to. */
export function tableOf(main: Buffer, table: Buffer, pointer: number): Buffer {
  const start = main.readUInt32LE(pointer);
  return table.subarray(start, start + main.readUInt32LE(pointer + 4));
}

/** The list has a place in the text for each shape and one more, and then a record for each. */
function hasShapeBelowText(shapes: Buffer): boolean {
  const count = Math.max(0, Math.floor((shapes.length - 4) / (4 + SHAPE_BYTES)));
  const flagsOf = (n: number): number => shapes.readUInt16LE(4 + count * 4 + n * SHAPE_BYTES + 20);
  return Array.from({ length: count }, (_, n) => flagsOf(n)).some((flags) => flags & BELOW_TEXT);
}

export class DocFormatting {
  private readonly characters: Run[];
  private readonly paragraphs: Run[];
  private readonly hasBackdrop: boolean;

  constructor(main: Buffer, table: Buffer) {
    const styles = paragraphStyles(tableOf(main, table, STYLES));
    this.hasBackdrop = [SHAPES, MARGIN_SHAPES].some((pointer) => hasShapeBelowText(tableOf(main, table, pointer)));
    this.characters = runsIn(main, tableOf(main, table, CHARACTER_PAGES), 1, (page, at) =>
      modifiersIn(page.subarray(at + 1, at + 1 + page.readUInt8(at))),
    );
    this.paragraphs = runsIn(main, tableOf(main, table, PARAGRAPH_PAGES), 13, (page, at) => {
      const words = page.readUInt8(at);
      const own = words
        ? page.subarray(at + 1, at + words * 2)
        : page.subarray(at + 2, at + 2 + page.readUInt8(at + 1) * 2);
      return own.length < 2 ? NONE : new Map([...styles(own.readUInt16LE()), ...modifiersIn(own.subarray(2))]);
    });
  }

  ofParagraph(offset: number): Modifiers {
    return modifiersAt(this.paragraphs, offset);
  }

  /** Nothing can lie under this paragraph but the white page. */
  isOnPaper(paragraph: Modifiers): boolean {
    return !this.hasBackdrop && ![MODIFIER.inTable, ...SHADINGS].some((number) => paragraph.get(number));
  }

  ofCharacter(offset: number): Appearance & { isDeleted: boolean; hasBackground: boolean } {
    const modifiers = modifiersAt(this.characters, offset);
    const [colour = -1, halfPoints] = [modifiers.get(MODIFIER.colour), modifiers.get(MODIFIER.halfPoints)];
    const fromPalette = modifiers.get(MODIFIER.paletteColour) === PALETTE_WHITE ? WHITE : undefined;
    return {
      isDeleted: ((modifiers.get(MODIFIER.deleted) ?? 0) & 1) === 1,
      isHidden: ((modifiers.get(MODIFIER.hidden) ?? 0) & 1) === 1,
      colour: colour >>> 24 === AUTOMATIC ? fromPalette : hexOf(colour, colour >> 8, colour >> 16),
      points: halfPoints && halfPoints / 2,
      hasBackground: [MODIFIER.highlight, ...SHADINGS].some((number) => modifiers.get(number)),
    };
  }
}

function modifiersAt(runs: Run[], offset: number): Modifiers {
  let [low, high] = [0, runs.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((runs[middle]?.end ?? 0) <= offset) low = middle + 1;
    else high = middle;
  }
  return runs[low]?.modifiers ?? NONE;
}

/** Each page lists where its runs end, and then where in the page their modifiers stand. */
function runsIn(main: Buffer, pages: Buffer, entryBytes: number, read: (page: Buffer, at: number) => Modifiers): Run[] {
  const count = Math.max(0, Math.floor((pages.length - 4) / 8));
  const numbers = new Set(Array.from({ length: count }, (_, n) => pages.readUInt32LE((count + 1 + n) * 4) & 0x3fffff));
  return [...numbers].flatMap((number) => {
    const page = main.subarray(number * PAGE_BYTES, (number + 1) * PAGE_BYTES);
    const runs = page.readUInt8(PAGE_BYTES - 1);
    return Array.from({ length: runs }, (_, n) => {
      const at = page.readUInt8((runs + 1) * 4 + n * entryBytes) * 2;
      return { end: page.readUInt32LE((n + 1) * 4), modifiers: at ? read(page, at) : NONE };
    });
  });
}

function modifiersIn(bytes: Buffer): Modifiers {
  const modifiers = new Map<number, number>();
  for (let at = 0; at + 3 <= bytes.length; ) {
    const number = bytes.readUInt16LE(at);
    const fixed = OPERAND_BYTES[number >> 13] ?? 0;
    const varying =
      number === TABLE_DEFINITION ? (bytes[at + 2] ?? 0) + (bytes[at + 3] ?? 0) * 256 + 1 : bytes.readUInt8(at + 2) + 1;
    const operand = bytes.subarray(at + 2, at + 2 + (fixed || varying));
    // Shading in the automatic colour is none.
    const holdsAny = operand.subarray(1).some((byte, n) => byte !== (n === 3 || n === 7 ? AUTOMATIC : 0));
    modifiers.set(number, fixed ? operand.readUIntLE(0, operand.length) : Number(holdsAny));
    at += 2 + operand.length;
  }
  return modifiers;
}

/** What gives a style's modifiers for paragraphs, with those of the styles that it is based on. */
function paragraphStyles(sheet: Buffer): (number: number, depth?: number) => Modifiers {
  const styles: Buffer[] = [];
  for (
    let at = sheet.length > 6 ? 2 + sheet.readUInt16LE() : sheet.length;
    at + 2 <= sheet.length;
    at += 2 + sheet.readUInt16LE(at)
  )
    styles.push(sheet.subarray(at + 2, at + 2 + sheet.readUInt16LE(at)));
  const of = (number: number, depth = 0): Modifiers => {
    const [style, nameAt] = [styles[number], sheet.length > 6 ? sheet.readUInt16LE(4) : 0];
    if (!style || style.length < nameAt + 4 || depth > 10) return NONE;
    const at = nameAt + 4 + style.readUInt16LE(nameAt) * 2;
    const own = at + 2 <= style.length ? style.subarray(at + 4, at + 2 + style.readUInt16LE(at)) : Buffer.alloc(0);
    return new Map([...of(style.readUInt16LE(2) >> 4, depth + 1), ...modifiersIn(own)]);
  };
  return of;
}
