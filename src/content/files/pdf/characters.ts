// Joins a page's characters into pieces.

import { direct, floats, point, scratch } from './pdfium.ts';
import { CELL_GAP, type Piece, RIGHT_TO_LEFT, WORD_GAP } from './piece.ts';

export interface PagePieces {
  pieces: Piece[];
  /** Recognised text lies unseen over a scan, and is not among these. */
  visibleChars: number;
  /** Its fonts do not say which letters they draw. */
  isGarbled: boolean;
  /** In place of the pieces, where it is written from top to bottom. */
  plainText: string;
}

const [LINE_END_HYPHEN, INVISIBLE] = [2, 3];
const [HIGH_SURROGATE, LOW_SURROGATE] = [0xd800 >> 10, 0xdc00 >> 10];
/** Text that leans less than this is on a skewed scan. */
const SKEW_DEGREES = 15;

export function upright(x: number, y: number, angle: number): { x: number; y: number } {
  if (angle === 0) return { x, y: -y };
  const [cos, sin] = [Math.cos((angle * Math.PI) / 180), Math.sin((angle * Math.PI) / 180)];
  return { x: x * cos + y * sin, y: x * sin - y * cos };
}

export function piecesOn(page: number): PagePieces {
  const textPage = direct.FPDFText_LoadPage(page);
  const pieces: Piece[] = [];
  let [all, isAfterSpace, object, visibleChars, unmapped, stacked] = ['', false, 0, 0, 0, 0];
  let [style, previous]: [ReturnType<typeof styleAt>, Piece | undefined] = [
    { size: 1, angle: 0, isVisible: true },
    undefined,
  ];
  const count = direct.FPDFText_CountChars(textPage);
  for (let order = 0; order < count; order++) {
    const text = characterAt(textPage, order);
    all += text;
    if (!text) continue;
    if (/\s/.test(text)) {
      isAfterSpace = true;
      continue;
    }
    const own = direct.FPDFText_GetTextObject(textPage, order);
    if (own !== object) [object, style] = [own, styleAt(textPage, order, own)];
    const { left, right, baseline } = placeAt(textPage, order, style.angle);
    const character = { text, left, right, baseline, size: style.size, angle: style.angle, order };
    visibleChars += Number(style.isVisible);
    unmapped += Number(/[\p{Cc}\p{Co}\ufffd]/u.test(text));
    stacked += Number(isStackedOn(previous, character));
    const last = pieces.at(-1);
    if (last && previous && followsOn(last, previous, character)) extend(last, character, isAfterSpace);
    else pieces.push({ ...character });
    [previous, isAfterSpace] = [character, false];
  }
  direct.FPDFText_ClosePage(textPage);
  const letters = all.replace(/\s/g, '').length;
  return {
    pieces: pieces.map(withPlainLetters),
    visibleChars,
    isGarbled: unmapped > letters * 0.3,
    plainText: stacked > letters / 2 ? all : '',
  };
}

/** PDFium gives a character beyond U+FFFF as two, of which the second is then empty here. */
function characterAt(textPage: number, index: number): string {
  const code = direct.FPDFText_GetUnicode(textPage, index);
  if (code === LINE_END_HYPHEN) return '-';
  if (code >> 10 === HIGH_SURROGATE) return String.fromCharCode(code, direct.FPDFText_GetUnicode(textPage, index + 1));
  return code >> 10 === LOW_SURROGATE ? '' : String.fromCodePoint(Math.min(code, 0x10ffff));
}

function styleAt(textPage: number, index: number, object: number): { size: number; angle: number; isVisible: boolean } {
  direct.FPDFText_GetMatrix(textPage, index, scratch);
  const [a, b, c, d] = floats();
  const fontSize = direct.FPDFText_GetFontSize(textPage, index) || 1;
  const degrees = (Math.atan2(b * fontSize, a * fontSize) * 180) / Math.PI;
  const square = Math.round(degrees / 90) * 90;
  const angle = Math.abs(degrees - square) < SKEW_DEGREES ? square : Math.round(degrees / 5) * 5;
  direct.FPDFText_GetLooseCharBox(textPage, index, scratch);
  const [left, top, right, bottom] = floats();
  const [nominal, drawn] = [Math.abs(fontSize) * Math.hypot(c, d), Math.max(right - left, top - bottom)];
  // A font of pictures has a scale of its own.
  const size = drawn > nominal * 4 || (drawn > 0 && drawn < nominal / 8) ? drawn : nominal;
  return { size, angle: (angle + 360) % 360, isVisible: direct.FPDFTextObj_GetTextRenderMode(object) !== INVISIBLE };
}

function placeAt(textPage: number, index: number, angle: number): Pick<Piece, 'left' | 'right' | 'baseline'> {
  direct.FPDFText_GetCharOrigin(textPage, index, scratch, scratch + 8);
  const { x, y } = point();
  direct.FPDFText_GetLooseCharBox(textPage, index, scratch);
  const [x0, y0, x1, y1] = floats();
  const [origin, one, other] = [upright(x, y, angle), upright(x0, y0, angle), upright(x1, y1, angle)];
  return { left: origin.x, right: Math.max(origin.x, one.x, other.x), baseline: origin.y };
}

function followsOn(piece: Piece, previous: Piece, next: Piece): boolean {
  const size = Math.max(previous.size, next.size);
  const gap = Math.max(next.left - piece.right, piece.left - next.right);
  const goesBack = next.left < previous.left - size && !RIGHT_TO_LEFT.test(piece.text + next.text);
  const isOnLine = next.angle === piece.angle && Math.abs(next.baseline - previous.baseline) < size / 2;
  return isOnLine && !goesBack && gap < Math.min(previous.size, next.size) * CELL_GAP;
}

function extend(piece: Piece, next: Piece, isAfterSpace: boolean): void {
  // A raised 99 after $19 is not $1999.
  const isRaised =
    !isAfterSpace &&
    next.size < piece.size * 0.85 &&
    next.baseline < piece.baseline - piece.size / 5 &&
    /\d/.test(next.text) &&
    /(?<!\^\d*)\d$/.test(piece.text);
  const isApart = isAfterSpace || next.left - piece.right > next.size * WORD_GAP * 2;
  if (isApart) {
    piece.seams ??= [];
    piece.seams.push({ at: piece.text.length, left: piece.right, right: next.left });
  }
  piece.text += (isRaised ? '^' : '') + (isApart ? ' ' : '') + next.text;
  piece.left = Math.min(piece.left, next.left);
  piece.right = Math.max(piece.right, next.right);
  if (next.size > piece.size) [piece.size, piece.baseline] = [next.size, next.baseline];
}

function isStackedOn(above: Piece | undefined, { text, left, baseline, size }: Piece): boolean {
  if (!above || Math.abs(left - above.left) > size / 2 || baseline <= above.baseline) return false;
  return baseline - above.baseline < size * 1.3 && /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/u.test(text);
}

/** Fonts hand over ligatures, radicals and the shaped forms of Arabic letters, none of which a search would find. */
function withPlainLetters(piece: Piece): Piece {
  const plain = (text: string): string =>
    text
      .replace(/[\u2f00-\u2fd5\ufb00-\ufdff\ufe70-\ufefc]+/g, (run) => run.normalize('NFKC'))
      .replace(/^[\uf0b7\uf0a7]/, '•');
  const text = plain(piece.text);
  if (text === piece.text) return piece;
  return {
    ...piece,
    text,
    seams: piece.seams?.map((seam) => ({ ...seam, at: plain(piece.text.slice(0, seam.at)).length })),
  };
}
