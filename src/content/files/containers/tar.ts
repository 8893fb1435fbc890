import { unpackTar } from 'modern-tar';
import { assertFewEnough } from '../allowance.ts';
import { innerFile, type Reading, type Source } from '../reader.ts';

export async function read({ bytes }: Source): Promise<Reading> {
  let count = 0;
  const entries = await unpackTar(bytes, {
    strict: true,
    filter({ type }) {
      assertFewEnough(++count);
      return type !== 'directory';
    },
  });
  const files = entries
    .filter(({ header }) => header.type === 'file')
    .map(({ header, data }) => innerFile(header.name, data ?? Buffer.alloc(0)));
  const links = entries.length - files.length;
  return {
    files,
    notes: [!entries.length && 'This archive is empty.', links > 0 && `${links} link(s) or device(s) are left out.`],
  };
}
