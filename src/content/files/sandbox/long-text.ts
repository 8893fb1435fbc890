import { sum } from '../../../support/collections.ts';

/** Text that is kept in pieces, since joining tens of megabytes would stall other calls. */
export class LongText {
  readonly length: number;

  constructor(private readonly pieces: string[]) {
    this.length = sum(pieces.map(({ length }) => length));
  }

  slice(start: number, end: number): string {
    let [text, at] = ['', 0];
    for (const piece of this.pieces) {
      text += piece.slice(Math.max(0, start - at), Math.max(0, end - at));
      at += piece.length;
    }
    return text;
  }
}
