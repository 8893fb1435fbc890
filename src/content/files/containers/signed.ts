import { signedContent } from '../../mime/signed-data.ts';
import { innerFile, type Reading, type Source } from '../reader.ts';
import { readWrapped, unwrappedName } from './wrapper.ts';

export function read(source: Source): Promise<Reading> | Reading {
  const content = signedContent(source.bytes);
  if (!content)
    return { notes: ['This file is encrypted, or is only a signature or certificate, and cannot be read.'] };
  const file = innerFile(unwrappedName(source, /\.p7[ms]$/i), content);
  return readWrapped(source, file, 'Its signature was not checked.');
}
