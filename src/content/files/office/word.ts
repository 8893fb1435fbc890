// A Word document: its body, with what stands around it on the page and in the margin.
import { headed, paragraphs, prose } from '../layout.ts';
import { WHITE } from '../legibility.ts';
import type { Reading, Source } from '../reader.ts';
import type { XmlNode } from '../xml.ts';
import { OFFICE_TYPE, Package } from './package.ts';
import { WordText } from './word-text.ts';

export async function read(source: Source): Promise<Reading> {
  const archive = new Package(source);
  const [main = ''] = archive.names(/^word\/document\d*\.xml$/);
  const named = (kind: string): string[] => archive.names(new RegExp(`^word/${kind}\\d*\\.xml$`));
  const text = new WordText(archive, await readChunks(source, archive, main));
  const background = paperColour(archive, [main, ...named('header'), ...named('footer')]);
  const textOf = (part: string, node = archive.tree(part)): string => prose(text.blocks(node, { part, background }));
  const notesOf = (kind: string): string[] =>
    named(`${kind}s`).flatMap((part) =>
      archive
        .tree(part)
        .all(kind)
        .map((note) => {
          const [label, { author }] = [text.labelOf(kind, note.attributes[':id']), note.attributes];
          const words = textOf(part, note).replaceAll('\n\n', '\n').trim();
          return words && [label && `${label}:`, author && `${author}:`, words].filter(Boolean).join(' ');
        }),
    );
  const body = textOf(main);
  return archive.reading(
    `${OFFICE_TYPE}.wordprocessingml.document`,
    paragraphs([
      ...new Set(named('header').map((part) => textOf(part))),
      body,
      headed('Notes', [...notesOf('footnote'), ...notesOf('endnote')]),
      ...new Set(named('footer').map((part) => textOf(part))),
      headed('Comments', notesOf('comment')),
    ]),
  );
}

/** Programs that write Word files often put in a whole HTML, RTF or Word file, which Word shows as part of the text. */
async function readChunks(source: Source, archive: Package, main: string): Promise<Map<string, string>> {
  const chunks = new Map<string, string>();
  for (const name of new Set(archive.related(main, 'aFChunk'))) {
    const part = archive.part(name);
    const {
      text = '',
      hidden = 0,
      notes = [],
    } = part ? await source.readInner(part) : { notes: ['A part of its text is missing.'] };
    chunks.set(name, [text].flat().join('\n\n'));
    archive.legibility.hidden += hidden;
    for (const note of notes) if (note) archive.note(note);
  }
  return chunks;
}

/** Unknown where a shape or picture may lie under the text. */
function paperColour(archive: Package, parts: string[]): string | undefined {
  const mayLieUnder = ({ attributes, children }: XmlNode): boolean =>
    attributes.behindDoc === '1' || /z-index:-/.test(attributes.style ?? '') || children.some(mayLieUnder);
  const trees = parts.map((part) => archive.tree(part));
  return trees.some((tree) => tree.child('background') || mayLieUnder(tree)) ? undefined : WHITE;
}
