import { sum } from '../../support/collections.ts';
import { HEAVY_LINK_CHARS, HEAVY_LINK_COUNT } from '../../support/limits.ts';
import { visibleText } from '../text/invisible-characters.ts';

/** `none` gives words alone, for previews. */
export type LinkMode = 'auto' | 'all' | 'none';

/** The one link that a receipt or a password reset is for stays whole, however many its footer has. */
const ACTION =
  /^(reset|confirm|verify|activate|accept|approve|pay|track|(sign|log)[ -]?in)\b|^(view|download|manage|see) ((your|my|the) )?(order|invoice|receipt|ticket|booking|bill|statement)|password|passwort|bestätigen|confirmer|confirmar|mot de passe|contraseña/i;
const ACTION_CHARS = 32;
const ACTIONS_KEPT = 3;

/** Where a link leads, if that is somewhere a person could go. */
export function targetOf(href: string | undefined, base: string | undefined): string | undefined {
  const url = visibleText(href ?? '')
    .text.trim()
    .replace(/[\t\n]/g, '')
    .replaceAll(' ', '%20');
  if (/^(\/\/|www\.)/i.test(url)) return `https://${url.replace(/^\/\//, '')}`;
  if (/^(javascript|vbscript|data|cid|blob|about):/i.test(url)) return undefined;
  if (/^[a-z][a-z\d+.-]{1,30}:/i.test(url)) return url;
  return url && !url.startsWith('#') && URL.canParse(url, base) ? new URL(url, base).href : undefined;
}

/** Decides how the links of one document are written. */
export class Links {
  readonly areShortened: boolean;
  private readonly written = new Set<string>();
  private previous: string | undefined;
  private actionsLeft = ACTIONS_KEPT;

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
    if (!this.areShortened || (label.length <= ACTION_CHARS && ACTION.test(label) && this.actionsLeft-- > 0))
      return url;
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
