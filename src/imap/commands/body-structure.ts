import type { RawParameter } from '../../content/mime/parameters.ts';
import { isMessage, makePart, type Part, subsection } from '../../content/mime/part.ts';
import { MIME_DEPTH } from '../../support/limits.ts';
import { bytesOf, listOf, pairsOf, sizeIn, textOf, type Value } from '../syntax.ts';

/** A BODYSTRUCTURE as a tree, if it makes sense. ImapFlow's own reading loses 8-bit names and misnumbers attached messages. */
export function parseStructure(structure: Value): Part | undefined {
  let charsetHint: string | undefined;
  let isSound = true;

  function parse(value: Value, section: string, isRoot: boolean, depth: number): Part {
    const fields = listOf(value);
    const childCount = fields.findIndex((field) => !Array.isArray(field));
    const isMultipart = childCount !== 0 || fields.length < 7;
    const type = isMultipart
      ? `multipart/${textOf(fields[childCount]) || 'mixed'}`
      : `${textOf(fields[0])}/${textOf(fields[1])}`;
    const [disposition, dispositionParameters] = listOf(
      fields.slice(isMultipart ? childCount + 2 : 7).find(isDisposition),
    );
    const size = isMultipart ? 0 : sizeIn(fields[6]);
    isSound &&= size !== undefined;
    const part = makePart(
      isRoot && !isMultipart ? subsection(section, 1) : section,
      size ?? 0,
      {
        type,
        parameters: parametersOf(fields[isMultipart ? childCount + 1 : 2]),
        disposition: textOf(disposition),
        dispositionParameters: parametersOf(dispositionParameters),
        contentId: isMultipart ? '' : textOf(fields[3]),
        description: isMultipart ? '' : (bytesOf(fields[4])?.toString('latin1') ?? ''),
        encoding: isMultipart ? '' : textOf(fields[5]),
      },
      charsetHint,
    );
    charsetHint ??= part.parameters.get('charset');
    isSound &&= depth < MIME_DEPTH;
    if (!isSound) return part;
    if (isMultipart) {
      const children = fields.slice(0, childCount < 0 ? undefined : childCount);
      part.children = children.map((child, n) => parse(child, subsection(section, n + 1), false, depth + 1));
    } else if (isMessage(part) && listOf(fields[8]).length > 1 && listOf(fields[7]).length === 10) {
      part.children = [parse(fields[8], part.section, true, depth + 1)];
    }
    return part;
  }

  const root = listOf(structure).length ? parse(structure, '', true, 0) : undefined;
  return isSound ? root : undefined;
}

/** The fields before it vary with the type and the server, but only it is a word with parameters or NIL. */
function isDisposition(field: Value): boolean {
  const [word, parameters, ...more] = listOf(field);
  const isKnown = /^(inline|attachment)$/i.test(textOf(word));
  return !more.length && (isKnown || (textOf(word) !== '' && (parameters === null || Array.isArray(parameters))));
}

function parametersOf(list: Value): RawParameter[] {
  return pairsOf(listOf(list)).map(([name, value]) => [textOf(name), bytesOf(value)?.toString('latin1') ?? '']);
}
