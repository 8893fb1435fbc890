// Tells a picture that was sent (a photo, a pasted screenshot) from one that only decorates (a logo, an icon, a pixel).
import { PHOTO_BYTES, PICTURE_SEARCH_BYTES, SCREENSHOT_BYTES } from '../../support/limits.ts';
import { pixels } from '../html/visibility.ts';
import type { Part, Sections } from './part.ts';
import type { Attachment, Layout } from './shown-and-attached.ts';
import { decodeTransfer } from './transfer-encoding.ts';

/** How the HTML draws a picture. A side that it does not give is NaN. */
interface Drawn {
  width: number;
  height: number;
  isLink: boolean;
  alt: string;
}

const NAMED_AS_DECORATION = /logo|icon|banner|signatur|spacer|pixel|badge|facebook|twitter|linkedin|instagram|youtube/i;
const NAMED_AS_SENT = /screen.?(shot|cap)|bildschirm|captur|pasted|photo|foto|scan|^(img|dsc|pxl)[_-]?\d/i;
/** In pixels. Logos and icons are drawn smaller than this, and a strip from a screen is not. */
const [LEAST_AREA, LEAST_WIDTH, LEAST_HEIGHT] = [45_000, 320, 250];

/** The attachments, with each picture within the text judged by as much of the HTML as is in hand. */
export function judgedAttachments({ blocks, attachments }: Layout, sections: Sections): Attachment[] {
  if (!attachments.some(({ isInText }) => isInText)) return attachments;
  const html = blocks.filter(({ part }) => part.type === 'text/html').map(({ part }) => htmlStart(part, sections));
  const drawn = drawnPictures(html.join(''));
  return attachments.map((one) => {
    const own = drawn.get(one.part.contentId ?? '');
    return one.isInText ? { ...one, inline: !wasSent(one.part, own) } : one;
  });
}

export function contentIdIn(address = ''): string | undefined {
  return /^\s*cid:<?([^>\s]+)/i.exec(address)?.[1]?.replaceAll('%40', '@');
}

/** For a picture that has no part, by its tag. */
export function wasPasted(tag: string, size: number): boolean {
  return wasSent({ size, filename: undefined }, [...drawnPictures(tag).values()][0]);
}

function wasSent({ size, filename = '' }: Pick<Part, 'size' | 'filename'>, drawn: Drawn | undefined): boolean {
  const { width = Number.NaN, height = Number.NaN, isLink = false, alt = '' } = drawn ?? {};
  if (NAMED_AS_SENT.test(filename) && !(width < 50)) return true;
  if (isLink || NAMED_AS_DECORATION.test(`${filename} ${alt}`)) return size >= PHOTO_BYTES && !(width < LEAST_WIDTH);
  if (width >= 0 && height >= 0)
    return width * height >= LEAST_AREA || (size >= PHOTO_BYTES && width >= 150 && height >= 150);
  if (width >= 0 || height >= 0) return width >= LEAST_WIDTH || height >= LEAST_HEIGHT || size >= PHOTO_BYTES;
  return size >= SCREENSHOT_BYTES;
}

function htmlStart({ section, encoding }: Part, sections: Sections): string {
  const sent = sections.get(section)?.subarray(0, PICTURE_SEARCH_BYTES) ?? Buffer.alloc(0);
  return decodeTransfer(sent, encoding).toString('latin1');
}

/** A list needs this for every row, so it looks at the tags and does not parse the page. */
function drawnPictures(html: string): Map<string | undefined, Drawn> {
  const drawn = new Map<string | undefined, Drawn>();
  let isLink = false;
  for (const [tag, name = ''] of html.matchAll(/<(img|\/?a)\b[^<>]{0,2000}>/gi)) {
    const attribute = (wanted: string): string | undefined =>
      new RegExp(`\\s${wanted}\\s*=\\s*(?:"([^"]*)|'([^']*)|([^\\s>]+))`, 'i').exec(tag)?.slice(1).find(Boolean);
    const side = (wanted: string): number => {
      const styled = new RegExp(`(?:^|[;\\s])${wanted}\\s*:\\s*([\\d.]+\\w*)(?![%\\d])`, 'i').exec(
        attribute('style') ?? '',
      )?.[1];
      return pixels(styled ?? attribute(wanted), 600);
    };
    if (name.toLowerCase() !== 'img') isLink = attribute('href') !== undefined;
    else
      drawn.set(contentIdIn(attribute('src')), {
        width: side('width'),
        height: side('height'),
        isLink,
        alt: attribute('alt') ?? '',
      });
  }
  return drawn;
}
