import { readdirSync, readFileSync } from 'node:fs';

const PREAMBLE = `email-mcp bundles the packages below.

wasm/magick.wasm is the unchanged build of @imagemagick/magick-wasm. Some of the libraries in it (libheif, libde265,
GLib, Liquid Rescale, LibRaw) are under the LGPL. It is a file of its own that is loaded at run time, and may be replaced
by another build of the same version. Its sources are at https://github.com/dlemstra/Magick.Native and
https://github.com/ImageMagick. wasm/pdfium.wasm is the unchanged build of @embedpdf/pdfium.`;

/** The licence of every package that has code in the bundle, from esbuild's record of its inputs. */
export function thirdPartyNotices(metafile) {
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
  const folders = new Set(inputs.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const notices = [...folders].map((folder) => {
    const { name, version, license, author, repository } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file));
    const texts = files.map((file) => readFileSync(`${folder}/${file}`, 'utf8').trim());
    const credit = `By ${author?.name ?? author ?? 'its authors'}. The package has no licence file.`;
    const source = repository?.url ?? repository ?? `the npm package ${name}`;
    return `${name} ${version} (${license})\nSource: ${source}\n\n${texts.join('\n\n') || credit}`;
  });
  const sections = [PREAMBLE, ...new Set(notices.sort())];
  return `${sections.join(`\n\n${'='.repeat(78)}\n\n`)}\n`;
}
