// Makes pictures, and looks at those that come back.
import { readFileSync } from 'node:fs';
import { crc32, deflateSync } from 'node:zlib';
import {
  initializeImageMagick,
  MagickImage,
  MagickImageCollection,
  MagickReadSettings,
} from '@imagemagick/magick-wasm';

await initializeImageMagick(readFileSync(new URL('../../dist/wasm/magick.wasm', import.meta.url)));

export const [RED, BLUE] = [
  [255, 0, 0],
  [0, 0, 255],
];
const copy = (data) => Buffer.from(data);

function drawn(width, height, colourAt) {
  const pixels = Buffer.alloc(width * height * 3);
  for (let n = 0; n < width * height; n++) pixels.set(colourAt(n % width, Math.floor(n / width)), n * 3);
  return MagickImage.create(pixels, new MagickReadSettings({ format: 'RGB', width, height, depth: 8 }));
}

export const picture = (format, width, height, colourAt) => drawn(width, height, colourAt).write(format, copy);

/** A page of each colour. */
export function tiff(...colours) {
  const pages = MagickImageCollection.create();
  pages.push(...colours.map((colour) => drawn(40, 60, () => colour)));
  return pages.write('TIFF', copy);
}

/** The same JPEG with the EXIF tag by which a camera says that it must be turned clockwise. */
export function heldUpright(jpeg) {
  const exif = Buffer.from('ffe100224578696600004d4d002a000000080001011200030000000100060000' + '00000000', 'hex');
  return Buffer.concat([jpeg.subarray(0, 2), exif, jpeg.subarray(2)]);
}

/** A PNG that claims a size, and holds one row. */
export function claiming(width, height) {
  const number = (value) => Buffer.from(Uint32Array.of(value).buffer).reverse();
  const chunk = (kind, data) => {
    const body = Buffer.concat([Buffer.from(kind), data]);
    return Buffer.concat([number(data.length), body, number(crc32(body))]);
  };
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', Buffer.concat([number(width), number(height), Buffer.from([8, 0, 0, 0, 0])])),
    chunk('IDAT', deflateSync(Buffer.alloc(width + 1))),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

/** The size of a result's picture, and the colours near its top left and bottom right corners. */
export function look({ content: [, { data }] }) {
  const image = MagickImage.create(Buffer.from(data, 'base64'));
  const { width, height } = image;
  const nameAt = (share) => {
    const [red, , blue] = image.getPixels((pixels) => [
      ...pixels.toByteArray(Math.floor(width * share), Math.floor(height * share), 1, 1, 'RGB'),
    ]);
    return ['black', 'blue', 'red', 'white'][2 * Number(red > 127) + Number(blue > 127)];
  };
  return { width, height, corners: `${nameAt(0.1)} ${nameAt(0.9)}`, fits: data.length <= 1_000_000 };
}
