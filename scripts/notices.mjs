import { readdirSync, readFileSync } from 'node:fs';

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
  const pdfjs = 'unpdf includes PDF.js, Copyright Mozilla Foundation, under the Apache License 2.0.';
  const apache = readFileSync('node_modules/pdfjs-dist/LICENSE', 'utf8').trim();
  const sections = [
    "email-mcp bundles these packages, and Adobe's character maps under cmaps/LICENSE.",
    ...new Set(notices.sort()),
    `${pdfjs}\n\n${apache}`,
  ];
  return `${sections.join(`\n\n${'='.repeat(78)}\n\n`)}\n`;
}
