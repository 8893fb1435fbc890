// ImageMagick, compiled to WebAssembly. It sees no file system and no network.
import { readFileSync } from 'node:fs';
import {
  AlphaAction,
  ColorSpace,
  FilterType,
  type IMagickImage,
  initializeImageMagick,
  MagickColors,
  MagickFormat,
  MagickGeometry,
  MagickImage,
  MagickReadSettings,
} from '@imagemagick/magick-wasm';
import { PICTURE_BYTES, SHOWN_LONGEST_SIDE, SHOWN_SHORT_SIDE, SHOWN_SIDE } from '../../../support/limits.ts';
import type { Picture } from '../reader.ts';

const JPEG_QUALITIES = [88, 75, 55];
/** To ImageMagick, a PNG's quality is its compression level and its filter: quick, and none. */
const PNG_QUALITY = 30;
/** What takes more as a JPEG is too busy for PNG to be worth its time. */
const SPARSE_BYTES = 250_000;
const SHRINKING = 0.8;

await initializeImageMagick(readFileSync(new URL('wasm/magick.wasm', import.meta.url)));

/** The share of its size at which a picture is shown. */
export function scaleFor(width: number, height: number): number {
  const [long, short] = [Math.max(width, height), Math.min(width, height)];
  return Math.min(Math.max(SHOWN_SIDE / long, SHOWN_SHORT_SIDE / short), SHOWN_LONGEST_SIDE / long);
}

/** As large and as sharp as the limit allows. Print and drawings are sharper as PNG, if that fits. */
export function fitted(image: IMagickImage, mayBeLineArt: boolean): Picture {
  const resize = (scale: number): void => {
    const [width = 1, height = 1] = [image.width, image.height].map((side) => Math.max(1, Math.round(side * scale)));
    if (scale < 1)
      image.resize(new MagickGeometry(`${width}x${height}!`), scale <= 0.5 ? FilterType.Box : FilterType.Triangle);
  };
  const encode = (format: 'PNG' | 'JPEG', quality: number): Picture => {
    image.quality = quality;
    return { bytes: image.write(format, (data) => Buffer.from(data)), type: `image/${format.toLowerCase()}` };
  };
  resize(scaleFor(image.width, image.height));
  image.autoOrient();
  image.backgroundColor = MagickColors.White;
  if (image.hasAlpha) {
    image.alpha(AlphaAction.Remove);
    image.alpha(AlphaAction.Off);
  }
  image.colorSpace = ColorSpace.sRGB;
  image.depth = 8;
  image.strip();
  for (;;) {
    for (const quality of JPEG_QUALITIES) {
      const jpeg = encode('JPEG', quality);
      const png = mayBeLineArt && jpeg.bytes.length < SPARSE_BYTES ? encode('PNG', PNG_QUALITY) : jpeg;
      const fitting = [png, jpeg].find(({ bytes }) => bytes.length <= PICTURE_BYTES);
      if (fitting) return fitting;
    }
    resize(SHRINKING);
  }
}

export function fittedPixels(rgba: Uint8Array, width: number, height: number): Picture {
  const image = MagickImage.create(
    rgba,
    new MagickReadSettings({ format: MagickFormat.Rgba, width, height, depth: 8 }),
  );
  image.hasAlpha = false;
  return fitted(image, true);
}
