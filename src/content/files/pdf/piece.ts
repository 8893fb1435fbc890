// What a page is laid out from: runs of words with no wide gap in them.

/** Measured along its own direction of writing, with `baseline` growing down the page. */
export interface Piece {
  text: string;
  left: number;
  right: number;
  baseline: number;
  size: number;
  angle: number;
  /** Its place in the order of drawing. */
  order: number;
  seams?: Seam[];
}

/** A space. In a tight table it may be all that parts two cells. */
export interface Seam {
  /** Its place in the text, and on the page. */
  at: number;
  left: number;
  right: number;
}

/** In font sizes: the gap that ends a piece, and that which parts two words. */
export const [CELL_GAP, WORD_GAP] = [0.85, 0.15];
export const RIGHT_TO_LEFT = /[\p{sc=Hebrew}\p{sc=Arabic}]/u;
