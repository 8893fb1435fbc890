import { colord, extend } from 'colord';
import names from 'colord/plugins/names';
import type { Element } from 'domhandler';
import type { Style } from './css.ts';

extend([names]);

interface Colour {
  r: number;
  g: number;
  b: number;
  a: number;
}

/** What an element hands down to its content. Undefined means unknown, and unknown never hides text. */
export interface Look {
  /** Nothing inside can be seen, whatever it sets itself. */
  gone: boolean;
  invisible: boolean;
  fontPx: number;
  colour: Colour | undefined;
  background: Colour | undefined;
  preformatted: boolean;
  font?: string | undefined;
}

export const PAGE: Look = {
  gone: false,
  invisible: false,
  fontPx: 16,
  colour: { r: 0, g: 0, b: 0, a: 1 },
  background: { r: 255, g: 255, b: 255, a: 1 },
  preformatted: false,
};

const STYLING_ATTRIBUTES = ['hidden', 'href', 'face', 'color', 'text', 'size', 'bgcolor', 'background'];
const UNDRAWN = /^(template|dialog|desc)$/;
const UNREADABLE_PX = 2;
const OFF_SCREEN_PX = -500;
const PIXELS_PER = new Map(
  Object.entries({ '': 1, px: 1, pt: 4 / 3, pc: 16, in: 96, cm: 38, mm: 3.8, rem: 16, vw: 8 }),
);

export function canBeRead({ gone, invisible, fontPx, colour, background }: Look): boolean {
  if (gone || invisible || fontPx <= UNREADABLE_PX) return false;
  if (!colour || !background) return true;
  const channels = (['r', 'g', 'b'] as const).map((channel) => Math.abs(colour[channel] - background[channel]));
  return Math.max(...channels) * colour.a > 12;
}

export function lookOf(element: Element, style: Style, parent: Look, quirksMode: boolean): Look {
  const { name, attribs } = element;
  const { certain, possible } = style;
  const isStyled = certain.size || possible.length || STYLING_ATTRIBUTES.some((attribute) => attribute in attribs);
  if (UNDRAWN.test(name) && !('open' in attribs)) return { ...parent, gone: true };
  if (parent.gone || !(isStyled || name === 'pre' || name === 'table')) return parent;
  const visibility = valuesOf(style, 'visibility').map((value) => /^(hidden|collapse)$/.test(value));
  const inheritsSize = !(name === 'table' && quirksMode) && !(name === 'font' && attribs.size);
  const whiteSpace = certain.get('white-space');
  return {
    gone: isGone(element, style),
    invisible: (certain.has('visibility') || parent.invisible) && visibility.every(Boolean),
    fontPx: fontSize(style, inheritsSize ? parent.fontPx : PAGE.fontPx, quirksMode),
    colour: textColour(element, style, parent),
    background: backgroundColour(element, style, parent),
    preformatted: whiteSpace ? whiteSpace.startsWith('pre') : name === 'pre' || parent.preformatted,
    font: (certain.get('font-family') ?? attribs.face)?.split(',')[0]?.replace(/["']/g, '').trim() ?? parent.font,
  };
}

/** Some screen shows it, but a wide one does not. */
export function isForNarrowScreens(element: Element, { wide }: Style): boolean {
  return !!wide && isGone(element, { certain: wide, possible: [] });
}

/** Every value that a property may take, the certain one first. */
function valuesOf({ certain, possible }: Style, property: string): string[] {
  const others = possible.flatMap((declaration) => (declaration.property === property ? declaration.value : []));
  const value = certain.get(property);
  return value === undefined ? others : [value, ...others];
}

export function pixels(value: string | undefined, emPx = PAGE.fontPx): number {
  const [, number, unit = ''] = /^([+-]?(?:\d+\.?\d*|\.\d+))([a-z%]*)$/.exec(value?.trim() ?? '') ?? [];
  if (Number(number) === 0) return 0;
  const relative = new Map([
    ['em', emPx],
    ['%', emPx / 100],
  ]).get(unit);
  return Number(number) * (relative ?? PIXELS_PER.get(unit) ?? Number.NaN);
}

function isGone({ name: tag, attribs }: Element, style: Style): boolean {
  const always = (property: string, hides: (value: string) => boolean): boolean =>
    style.certain.has(property) && valuesOf(style, property).every(hides);
  const isTiny = (value: string): boolean => pixels(value, value.endsWith('%') ? 600 : undefined) <= 1;
  const isFarOff = (value: string): boolean => pixels(value, value.endsWith('%') ? 600 : undefined) <= OFF_SCREEN_PX;
  const collapsed = (side: string): boolean =>
    (always(side, isTiny) || always(`max-${side}`, isTiny)) && valuesOf(style, `min-${side}`).every(isTiny);
  const clips = ['overflow', 'overflow-x', 'overflow-y'].some((name) => always(name, (v) => /hidden|clip/.test(v)));
  // A cell grows to hold its text, and text overflows into padding.
  const staysTall =
    (/^t[dh]$/.test(tag) && !style.certain.has('display')) || pixels(style.certain.get('padding-bottom'), 600) > 8;
  const isPlaced = always('position', (value) => /absolute|fixed|relative/.test(value));
  return (
    always('display', (value) => value === 'none') ||
    ('hidden' in attribs && valuesOf(style, 'display').every((value) => value === 'none')) ||
    always('content-visibility', (value) => value === 'hidden') ||
    always('opacity', (value) => Number.parseFloat(value) / (value.endsWith('%') ? 100 : 1) < 0.05) ||
    (clips && ((collapsed('height') && !staysTall) || collapsed('width'))) ||
    (isPlaced && ['left', 'top', 'right'].some((side) => always(side, isFarOff))) ||
    ['text-indent', 'margin-left'].some((name) => always(name, isFarOff)) ||
    always('margin-top', (value) => pixels(value) <= OFF_SCREEN_PX * 4) ||
    always('clip', (value) => /^rect\(([01](px)?[, ]*){4}\)$/.test(value)) ||
    always('clip-path', (value) => /^(inset\((50|100)%\)|circle\(0(px|%)?\))$/.test(value)) ||
    always('transform', (value) => /scale[xy]?\(0(\.0*)?[,)]/.test(value))
  );
}

function fontSize(style: Style, inheritedPx: number, quirksMode: boolean): number {
  const inShorthand = valuesOf(style, 'font').map((font) => /(?:^|\s)(0|[\d.]+[a-z%]+)(?=[\s/]|$)/.exec(font)?.[1]);
  const sizes = [...valuesOf(style, 'font-size'), ...inShorthand].map((value) => {
    const lacksUnit = !quirksMode && Number(value) > 0;
    const size = value === 'inherit' || lacksUnit ? inheritedPx : pixels(value, inheritedPx);
    return size >= 0 ? size : PAGE.fontPx;
  });
  if (!style.certain.has('font-size') && !style.certain.has('font')) sizes.push(inheritedPx);
  return sizes.reduce((largest, size) => Math.max(largest, size));
}

export function parseColour(value: string): Colour | undefined {
  const colour = colord(value.trim().replace(/^([0-9a-f]{6})$/i, '#$1'));
  return colour.isValid() ? colour.toRgb() : undefined;
}

function textColour({ name, attribs }: Element, style: Style, parent: Look): Colour | undefined {
  if (style.possible.some(({ property }) => property === 'color')) return undefined;
  if ((style.certain.get('text-shadow') ?? 'none') !== 'none') return undefined;
  const value = style.certain.get('color') ?? (name === 'font' ? attribs.color : name === 'body' && attribs.text);
  if (value === 'inherit' || value === 'currentcolor') return parent.colour;
  if (value) return parseColour(value);
  // A link has a colour of its own, which the app chooses.
  return name === 'a' && attribs.href ? undefined : parent.colour;
}

function backgroundColour({ name, attribs }: Element, style: Style, parent: Look): Colour | undefined {
  const { certain, possible } = style;
  const hasPicture = attribs.background || (certain.get('background-image') ?? 'none') !== 'none';
  if (hasPicture || possible.some(({ property }) => property.startsWith('background'))) return undefined;
  const value = certain.get('background') ?? (/^(body|table|t[rdh]|tbody|thead)$/.test(name) && attribs.bgcolor);
  if (!value || /^(none|inherit|initial|unset|transparent)$/.test(value)) {
    // A box that is placed freely may lie over anything.
    return /absolute|fixed/.test(certain.get('position') ?? '') ? undefined : parent.background;
  }
  const colour = parseColour(value);
  if (colour?.a === 0) return parent.background;
  return colour?.a === 1 ? colour : undefined;
}
