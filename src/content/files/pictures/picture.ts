// A photo, a screenshot or a fax: upright, and within the size that a model takes.
import {
  type IMagickImage,
  MagickFormat,
  MagickGeometry,
  MagickImage,
  MagickImageCollection,
  MagickReadSettings,
  Orientation,
} from '@imagemagick/magick-wasm';
import { UserError } from '../../../support/errors.ts';
import { JPEG_PIXELS, PICTURE_BYTES, PICTURE_PIXELS, PICTURE_SIDE } from '../../../support/limits.ts';
import { assertPage, type Reading, type Source } from '../reader.ts';
import { fitted, scaleFor } from './magick.ts';

/** The format is always named, since ImageMagick would also guess at some that are programs. */
const FORMATS: [RegExp, MagickFormat][] = [
  [/jpeg/, MagickFormat.Jpeg],
  [/png/, MagickFormat.Png],
  [/gif/, MagickFormat.Gif],
  [/webp/, MagickFormat.WebP],
  [/tiff/, MagickFormat.Tiff],
  [/bmp/, MagickFormat.Bmp],
  [/hei[cf]/, MagickFormat.Heic],
  [/avif/, MagickFormat.Avif],
  [/jp[2xm]|j2c/, MagickFormat.Jp2],
  [/jxl/, MagickFormat.Jxl],
  [/photoshop/, MagickFormat.Psd],
  [/icon/, MagickFormat.Ico],
];
const TAKEN_BY_MODELS = /^image\/(jpeg|png|gif|webp)$/;

export function read({ bytes, type: sniffed, page, onlyFiles, onlyText }: Source): Reading {
  const type = sniffed.replace('apng', 'png');
  const [, format] = FORMATS.find(([pattern]) => pattern.test(type)) ?? [];
  if (!format) return { notes: [`This kind of picture (${type}) cannot be shown.`] };
  if (onlyFiles || onlyText) return {};
  const frames = MagickImageCollection.create();
  frames.ping(bytes, new MagickReadSettings({ format }));
  const pages = format === MagickFormat.Tiff ? frames.length : undefined;
  if (pages) assertPage(page, pages);
  const frameIndex = pages ? (page ?? 1) - 1 : 0;
  const { width, height } = frames[frameIndex] as IMagickImage;
  const mostPixels = format === MagickFormat.Jpeg ? JPEG_PIXELS : PICTURE_PIXELS;
  if (Math.max(width, height) > PICTURE_SIDE || width * height > mostPixels) {
    throw new UserError(
      `This picture is ${width} × ${height} pixels, over the limit of ${PICTURE_SIDE} a side or ${mostPixels / 1e6} megapixels.`,
    );
  }

  const [settings, scale] = [new MagickReadSettings({ format, frameIndex, frameCount: 1 }), scaleFor(width, height)];
  if (scale < 1) settings.setDefine('jpeg:size', `${Math.ceil(width * scale)}x${Math.ceil(height * scale)}`);
  const image = MagickImage.create();
  let isCut = false;
  image.onWarning = ({ error }) => {
    isCut ||= /premature end|insufficient image data|not enough image data/i.test(error.message);
  };
  image.read(bytes, settings);
  const isAnimated = !pages && /gif|webp/.test(type) && frames.length > 1;
  const isUpright = image.orientation === Orientation.Undefined || image.orientation === Orientation.TopLeft;
  const isFitAsItIs =
    TAKEN_BY_MODELS.test(type) && bytes.length <= PICTURE_BYTES && scale >= 1 && isUpright && !isAnimated && !isCut;
  if (pages) squarePixels(image);
  return {
    type,
    pages,
    picture: isFitAsItIs ? { bytes, type } : fitted(image, /png|gif|tiff|bmp/.test(type)),
    notes: [
      isCut && 'This picture is cut short, so part of it is missing.',
      isAnimated && 'Only the first frame of this animation is shown.',
      !page && frames.length > 1 && !!pages && 'This is the first page; page gives the others.',
    ],
  };
}

/** A fax has twice as many dots across as down. */
function squarePixels(image: IMagickImage): void {
  const stretch = image.density.x / image.density.y;
  if (stretch > 1.2 && stretch < 3)
    image.resize(new MagickGeometry(`${image.width}x${Math.round(image.height * stretch)}!`));
}
