import { sum } from '../../collections.ts';
import { HEAVY_LINK_CHARS, HEAVY_LINK_COUNT } from '../../limits.ts';
import { visibleText } from '../visible.ts';

/** `none` gives words alone, for previews. */
export type LinkMode = 'auto' | 'all' | 'none';

/** Where a link leads, if that is somewhere a person could go. */
export function targetOf(href = ''): string | undefined {
  const url = visibleText(href)
    .text.trim()
    .replace(/[\t\n]/g, '')
    .replaceAll(' ', '%20');
  return /^(https?|mailto|tel|ftp|webcal|sms):/i.test(url) ? url : undefined;
}

/** Decides how the links of one document are written. */
export class Links {
  readonly areShortened: boolean;
  private readonly written = new Set<string>();
  private previous: string | undefined;

  constructor(mode: LinkMode, targets: Set<string>) {
    const isHeavy = targets.size > HEAVY_LINK_COUNT && sum([...targets].map(({ length }) => length)) > HEAVY_LINK_CHARS;
    this.areShortened = mode === 'auto' && isHeavy;
  }

  /** What goes in the brackets after a label, or undefined where that would add nothing. */
  destination(label: string, url: string): string | undefined {
    // A picture, its headline and "read more" often all lead to one place.
    const isRepeat = url === this.previous;
    this.previous = url;
    this.written.add(url);
    const bare = (text: string): string => text.replace(/^(mailto|tel):/i, '').toLowerCase();
    if (label === url || (/^(mailto|tel):/i.test(url) && bare(label) === bare(url))) return undefined;
    if (!this.areShortened) return url;
    const labelHost = /^[^\s@]+$/.test(label) && hostOf(/^https?:/i.test(label) ? label : `https://${label}`);
    return isRepeat || labelHost === hostOf(url) ? undefined : hostOf(url);
  }

  /** Whether a picture with no label is worth a link of its own. */
  wantsUnlabelled(url: string): boolean {
    return !this.areShortened && !this.written.has(url);
  }
}

function hostOf(url: string): string {
  if (!/^https?:/i.test(url)) return url.replace(/\?.*/, '');
  return URL.canParse(url) ? new URL(url).hostname.replace(/^www\./, '') : 'broken link';
}
