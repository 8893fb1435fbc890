import { canBeRead, PAGE, parseColour } from '../html/visibility.ts';

export const WHITE = 'ffffff';

/** Colours are in hex. What is unknown never hides text. */
export interface Appearance {
  isHidden?: boolean | undefined;
  colour?: string | undefined;
  background?: string | undefined;
  points?: number | undefined;
}

/** Leaves out of a document what HTML would not show either, and counts it. */
export class Legibility {
  hidden = 0;
  private readonly verdicts = new Map<string, boolean>();

  shown(text: string, appearance: Appearance): string {
    if (this.allows(appearance)) return text;
    this.hidden += [...text.trim()].length;
    return /^\s|\s$/.test(text) && !appearance.isHidden ? ' ' : '';
  }

  allows({ isHidden, colour = '', background = '', points }: Appearance): boolean {
    if (isHidden) return false;
    const key = `${colour} ${background} ${points}`;
    const verdict =
      this.verdicts.get(key) ??
      canBeRead({
        ...PAGE,
        colour: parseColour(colour),
        background: parseColour(background),
        fontPx: points ? (points * 4) / 3 : PAGE.fontPx,
      });
    this.verdicts.set(key, verdict);
    return verdict;
  }
}

export function hexOf(red = 0, green = 0, blue = 0): string {
  return Buffer.from([red, green, blue]).toString('hex');
}
