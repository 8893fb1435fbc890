// The container of older Office files and of .msg: a small file system of streams.
import { read } from 'cfb';
import { type InnerFile, innerFile } from '../reader.ts';

const STREAM = 2;

/** Each by its path below the root. */
export function streamsOf(bytes: Buffer): InnerFile[] {
  const { FileIndex, FullPaths } = read(bytes, { type: 'buffer' });
  return FileIndex.flatMap(({ type, content }, n) => {
    const name = FullPaths[n]?.slice(FullPaths[0]?.length) ?? '';
    return type === STREAM ? innerFile(name, content instanceof Uint8Array ? content : Buffer.from(content ?? [])) : [];
  });
}

/** Empty if there is none. Programs differ in the letter case of these names. */
export function streamNamed(parts: Map<string, InnerFile>, wanted: string): Buffer {
  const stream = [...parts.values()].find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  return stream?.unpack() ?? Buffer.alloc(0);
}
