// What decides whether a slide's text can be seen: its colours, what lies under it, and the slide's edges.
import { WHITE } from '../legibility.ts';
import type { XmlNode } from '../xml.ts';
import type { Surroundings } from './drawing.ts';
import type { Package } from './package.ts';
import { themeColour } from './theme.ts';

interface Box {
  x: number;
  y: number;
  cx: number;
  cy: number;
}

const FILL = /^(solid|grad|blip|patt|grp|no)Fill$/;
const USUAL_COLOUR_MAP: Record<string, string | undefined> = { bg1: 'lt1', tx1: 'dk1', bg2: 'lt2', tx2: 'dk2' };
/** The first of a theme's backgrounds, which is a plain colour. */
const PLAIN_BACKGROUND = '1001';

export function surroundingsOf(archive: Package, part: string): Surroundings {
  const [layout] = archive.related(part, 'slideLayout');
  const [master] = archive.related(layout, 'slideMaster');
  const layers = [part, layout, master].map((name) => archive.tree(name));
  const theme = archive.tree(archive.related(master, 'theme')[0]);
  const map = layers
    .map((layer) => layer.child('clrMapOvr', 'overrideClrMapping') ?? layer.child('clrMap'))
    .find(Boolean);
  const [own = [], ...inherited] = layers.map((layer) => layer.child('cSld', 'spTree')?.children ?? []);
  const painted = [...own, ...inherited.flat()].filter(isPainted);
  const { cx = 'Infinity', cy = 'Infinity' } = archive.tree('ppt/presentation.xml').child('sldSz')?.attributes ?? {};
  const slide = { x: 0, y: 0, cx: Number(cx), cy: Number(cy) };
  const onSlide = new Set(own);

  const colourOf = (fill: XmlNode | undefined): string | undefined => {
    const colour = fill?.children.find(({ name }) => name);
    const { val = '', lastClr } = colour?.attributes ?? {};
    // Children make it lighter, darker or transparent.
    if (colour?.children.some(({ name }) => name)) return undefined;
    if (colour?.name !== 'schemeClr') return lastClr ?? val;
    return themeColour(theme, (map?.attributes ?? USUAL_COLOUR_MAP)[val] ?? val);
  };
  const background = layers.map((layer) => layer.child('cSld', 'bg')).find(Boolean);
  const reference = background?.child('bgRef');
  const fill = reference?.attributes.idx === PLAIN_BACKGROUND ? reference : background?.child('bgPr', 'solidFill');
  const paper = background ? colourOf(fill) : WHITE;

  return {
    part,
    colourOf,
    backgroundOf(shape) {
      if (isPainted(shape)) return colourOf(shape.child('spPr', 'solidFill'));
      const box = onSlide.has(shape) ? boxOf(shape) : undefined;
      return painted.some((other) => overlap(box, boxOf(other))) ? undefined : paper;
    },
    isOutOfSight: (shape) => onSlide.has(shape) && shape.name === 'sp' && !overlap(boxOf(shape), slide),
  };
}

function isPainted(shape: XmlNode): boolean {
  if (shape.name !== 'sp') return /^(pic|grpSp|graphicFrame|AlternateContent)$/.test(shape.name);
  const fill = shape.child('spPr')?.children.find(({ name }) => FILL.test(name));
  return fill ? fill.name !== 'noFill' : (shape.child('style', 'fillRef')?.attributes.idx ?? '0') !== '0';
}

function boxOf(shape: XmlNode): Box | undefined {
  const frame = shape.child('spPr', 'xfrm') ?? shape.child('grpSpPr', 'xfrm') ?? shape.child('xfrm');
  const { x, y, cx, cy } = { ...frame?.child('off')?.attributes, ...frame?.child('ext')?.attributes };
  return x && y && cx && cy && !frame?.attributes.rot ? { x: +x, y: +y, cx: +cx, cy: +cy } : undefined;
}

/** What has no known place may be anywhere. */
function overlap(a: Box | undefined, b: Box | undefined): boolean {
  return !a || !b || (a.x <= b.x + b.cx && b.x <= a.x + a.cx && a.y <= b.y + b.cy && b.y <= a.y + a.cy);
}
