import { shorten } from '../../support/text.ts';
import { headerLine } from '../mime/encoded-words.ts';
import type { InnerFile } from './reader.ts';

const NAME_CHARS = 180;

/** One visible line. A long name loses its middle, since its end tells the most. */
function tidy(name: string): string {
  const line = headerLine(name).normalize('NFC').replace(/^\.\//, '') || 'unnamed';
  return line.length <= NAME_CHARS ? line : shorten(line, NAME_CHARS - 80) + [...line].slice(-80).join('');
}

/** The same files under names by which each can be asked for. */
export function withDistinctNames(files: InnerFile[], clean = tidy): InnerFile[] {
  const uses = new Map<string, number>();
  return files.map((file) => {
    const wanted = clean(file.name);
    let name = wanted;
    for (let n = uses.get(wanted) ?? 1; uses.has(name); uses.set(wanted, n))
      name = wanted.replace(/(\.\w{1,8})?$/, ` (${++n})$1`);
    uses.set(name, 1);
    return { ...file, name };
  });
}
