import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

const read = (path) => readFileSync(path, 'utf8');
const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const source = filesIn('src', '.ts').map(read).join('\n');

test('the troubleshooting page quotes real error texts', () => {
  const rows = read('docs/troubleshooting.md').match(/^\| `.*?` \|/gm);
  const quotes = rows.flatMap((row) => [...row.matchAll(/`(.*?)`/g)].map(([, text]) => text));
  expect(quotes.length).toBeGreaterThan(20);
  expect(quotes.filter((text) => !source.includes(text))).toEqual([]);
});

test('every variable is in the manual', () => {
  const variables = (text) => [...new Set(text.match(/EMAIL_MCP_[A-Z_]+/g))].sort();
  expect(variables(read('docs/configuration.md'))).toEqual(variables(source));
});

test.each(['README.md', ...filesIn('docs', '.md')])('the links of %s lead somewhere', (page) => {
  const anchors = (path) =>
    read(path)
      .match(/(?<=^#+ ).*/gm)
      .map((heading) => heading.toLowerCase().replaceAll(' ', '-'));
  const broken = [...read(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(target) || (anchor && !anchors(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
