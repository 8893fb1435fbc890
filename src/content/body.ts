import libmime from 'libmime';
import { LINKS_CHECKED } from '../support/limits.ts';
import { megabytes, oneLine } from '../support/text.ts';
import { describeCalendar } from './calendar/describe.ts';
import type { LinkMode } from './html/links.ts';
import { PictureMarks } from './html/picture-marks.ts';
import { type HtmlText, htmlToText } from './html/render.ts';
import { filesInText, splitPasted } from './mime/files-in-text.ts';
import { Headers } from './mime/headers.ts';
import { charsetHintOf, type Part, type Sections } from './mime/part.ts';
import { judgedAttachments } from './mime/pictures-in-text.ts';
import { type Attachment, type Block, sectionOf } from './mime/shown-and-attached.ts';
import { decodeTransfer } from './mime/transfer-encoding.ts';
import { splitUuencoded } from './mime/uuencoded.ts';
import { decodeText, withoutSplitCharacter } from './text/charset.ts';
import { visibleText } from './text/invisible-characters.ts';
import { type Preview, previewOf } from './text/preview.ts';
import { unwrapped } from './text/redirects.ts';

export interface Body extends HtmlText {
  /** Where the sender's own text ends, and an invitation or an attached message begins. */
  ownLength: number;
  /** The files that stood in the text, and are now marks in it. */
  files: { name: string; size: number }[];
}

interface Manner {
  links: LinkMode;
  marks: PictureMarks;
}

const ENCRYPTED = '[This message is encrypted. Only a mail app that has the key can read it.]';
/** HTML may have run its lines together. A sentence that only mentions the first line has no code after it. */
const PGP_ARMOUR =
  /-----BEGIN PGP MESSAGE-----(?:$|(?=.{0,200}[\w+/]{40}))[\s\S]*?(?:-----END PGP MESSAGE-----|(?![\s\S]))/gm;
const PLAIN_VERSION = '[The message shows only pictures. Its plain-text version, which mail apps do not show, says:]';
const ATTACHED_PREVIEW_CHARS = 4_000;
const FORWARD_MARK = '--- Attached message ---';

/** The text that a mail app would draw for these blocks. A section may hold only the start of its part. */
export function renderBody(blocks: Block[], sections: Sections, links: LinkMode, attachments: Attachment[] = []): Body {
  const files = filesInText(blocks, sections).map(({ name, bytes }) => ({ name, size: bytes.length }));
  const body: Body = { text: '', hidden: 0, linksShortened: false, ownLength: 0, files };
  const marks = new PictureMarks(judgedAttachments({ blocks, attachments }, sections));
  let isOwn = true;
  const add = (text: string): void => {
    if (text) body.text += body.text ? `\n\n${text}` : text;
    if (isOwn) body.ownLength = body.text.length;
  };
  for (const [place, block] of blocks.entries()) {
    add(marks.takeBefore(place));
    const {
      text,
      hidden,
      linksShortened,
      links: drawn = [],
    } = renderBlock(block, sections, { links, marks }, body.text === '');
    isOwn &&= block.kind === 'text';
    // An invitation often comes twice, as an alternative and as a file.
    if (block.kind !== 'calendar' || !body.text.includes(text)) add(text);
    body.hidden += hidden;
    body.linksShortened ||= linksShortened;
    if (drawn.some(({ label }) => /^\S+\.\S+$/.test(label)))
      body.links = [...(body.links ?? []), ...drawn].slice(0, LINKS_CHECKED);
  }
  add(marks.takeRest());
  return body;
}

export function renderPreview(blocks: Block[], sections: Sections): Preview {
  const { text, ownLength } = renderBody(blocks, sections, 'none');
  const own = previewOf(text.slice(0, ownLength));
  const attached = text.slice(ownLength, ownLength + ATTACHED_PREVIEW_CHARS);
  return attached ? { text: oneLine(`${own.text} ${attached}`), isFinished: false, isOnlyQuoted: false } : own;
}

export function renderHeaders(headers: Headers): string {
  const lines = ['From', 'To', 'Cc', 'Date', 'Subject'].map((name) => [name, headers.text(name.toLowerCase())]);
  return lines.flatMap(([name, value]) => (value ? `${name}: ${value}` : [])).join('\n');
}

export function decodeHtml(bytes: Buffer, label: string | undefined): string {
  const inMeta = /<meta[^<>]{0,200}charset=["']?([\w-]+)/i.exec(bytes.toString('latin1', 0, 4_000))?.[1];
  const isVague = !label || /ascii|utf-?8/i.test(label);
  return decodeText(bytes, isVague && inMeta && !/utf-?(7|16)/i.test(inMeta) ? inMeta : label);
}

function renderBlock(block: Block, sections: Sections, manner: Manner, isFirst: boolean): HtmlText {
  const { part } = block;
  const bytes = sections.get(sectionOf(block) ?? 'none') ?? Buffer.alloc(0);
  switch (block.kind) {
    case 'encrypted':
      return plain(ENCRYPTED);
    case 'unshown':
      return plain(
        '[More invitations, or parts that are nested too deeply, are not shown here. They are listed as attachments.]',
      );
    case 'too-large':
      return plain(`[${megabytes(part.size)} of text is too much to show here. It is listed as an attachment.]`);
    case 'forward':
      return plain(`${FORWARD_MARK}\n${renderHeaders(new Headers(bytes, charsetHintOf(part)))}`);
    case 'calendar': {
      const ics = decodeText(decodeTransfer(bytes, part.encoding), part.parameters.get('charset'));
      // The description repeats the body, where there is one.
      return plain(describeCalendar(ics, isFirst) ?? '');
    }
    case 'text': {
      const shown = renderText(part, bytes, manner);
      const standby = block.standby && sections.get(block.standby.section);
      if (!shown.onlyHas || bytes.length < part.size || !block.standby || !standby) return shown;
      // A preview has no room to say that the person sees none of this.
      if (shown.onlyHas === 'pictures' && manner.links === 'none') return shown;
      const { text, hidden } = renderText(block.standby, standby, manner);
      const labelled = shown.onlyHas === 'pictures' && text ? `${PLAIN_VERSION}\n${text}` : text;
      return { ...shown, text: `${shown.text}\n\n${labelled}`.trim(), hidden: hidden + shown.hidden };
    }
  }
}

function renderText(part: Part, sent: Buffer, { links, marks }: Manner): HtmlText {
  const decoded = decodeTransfer(sent, part.encoding);
  const bytes = sent.length < part.size ? withoutSplitCharacter(decoded) : decoded;
  const charset = part.parameters.get('charset');
  if (part.type === 'text/html') {
    const drawn = htmlToText(decodeHtml(splitPasted(bytes).rest, charset), links, marks);
    return { ...drawn, text: drawn.text.replace(PGP_ARMOUR, ENCRYPTED) };
  }
  const text = decodeText(splitUuencoded(bytes).rest, charset).replace(PGP_ARMOUR, ENCRYPTED);
  if (/enriched|richtext/.test(part.type)) {
    return plain(text.replace(/<param>[^<]*<\/param>|<\/?[\w-]{1,60}>|<(<)/gi, '$1'));
  }
  const is = (name: string, value: string): boolean => part.parameters.get(name)?.toLowerCase() === value;
  return plain(is('format', 'flowed') ? libmime.decodeFlowed(text, is('delsp', 'yes')) : text);
}

function plain(input: string): HtmlText {
  const { text, hidden } = visibleText(unwrapped(input));
  const lines = text.split('\n').map((line) => line.trimEnd());
  const tidy = lines.join('\n').replace(/\n{3,}/g, '\n\n');
  return { text: tidy.replace(/^\n+/, '').trimEnd(), hidden, linksShortened: false };
}
