import { headed, lines, paragraphs } from '../layout.ts';
import type { Reading, Source } from '../reader.ts';
import type { XmlNode } from '../xml.ts';
import { Drawing } from './drawing.ts';
import { OFFICE_TYPE, Package } from './package.ts';
import { surroundingsOf } from './slide-surroundings.ts';

const MAIN = 'ppt/presentation.xml';

export function read(source: Source): Reading {
  const archive = new Package(source);
  const inOrder = archive
    .tree(MAIN)
    .find('sldId')
    .flatMap(({ attributes }) => archive.target(MAIN, attributes[':id']) ?? []);
  const authors = archive.names(/^ppt\/(comment)?authors\.xml$/).flatMap((part) => archive.tree(part).children);
  const backdrops = new Set<string>();
  const slides = (inOrder.length ? inOrder : archive.names(/^ppt\/slides\/[^/]+\.xml$/)).map((part, n) => {
    if (!archive.part(part)) archive.note('A slide is missing from the file.');
    const [slide, [layout]] = [archive.tree(part), archive.related(part, 'slideLayout')];
    for (const under of [layout, ...archive.related(layout, 'slideMaster')]) if (under) backdrops.add(under);
    const drawing = new Drawing(archive, surroundingsOf(archive, part));
    const shapes = shapesOf(slide).toSorted((a, b) => Number(isTitle(b)) - Number(isTitle(a)));
    const notes = archive
      .related(part, 'notesSlide')
      .map((name) => textOfShapes(archive, name, (kind) => !/^(sldNum|dt|hdr|ftr)$/.test(kind ?? '')));
    const comments = archive.related(part, 'comments').flatMap((name) => archive.tree(name).all('cm'));
    return lines([
      `[Slide ${n + 1}${slide.attributes.show === '0' ? ', skipped in the show' : ''}]`,
      ...shapes.flatMap((shape) => drawing.texts(shape)),
      ...notes.map((text) => text && `Notes: ${text}`),
      ...comments
        .flatMap((comment) => [comment, ...comment.find('reply')])
        .map(({ attributes, children }) => {
          const author = authors.find((one) => one.attributes.id === attributes.authorId)?.attributes.name;
          const words = children.map((child) => (child.name === 'text' ? child.text : drawing.bodyText(child)));
          return `Comment${author ? ` by ${author}` : ''}: ${lines(words)}`;
        }),
    ]);
  });
  // A layout's placeholders hold only prompts. Its other text is drawn on the slides.
  const standing = [...backdrops].map((part) => textOfShapes(archive, part, (kind) => kind === undefined));
  return archive.reading(
    `${OFFICE_TYPE}.presentationml.presentation`,
    paragraphs([...slides, headed('Behind the slides', [...new Set(standing)])]),
  );
}

function shapesOf(slide: XmlNode): XmlNode[] {
  return (slide.child('cSld', 'spTree') ?? slide).children;
}

/** Undefined for a shape that is no placeholder. */
function placeholderKind(shape: XmlNode): string | undefined {
  const placeholder = shape.child('nvSpPr', 'nvPr', 'ph');
  return placeholder && (placeholder.attributes.type ?? 'body');
}

function isTitle(shape: XmlNode): boolean {
  return /title/i.test(placeholderKind(shape) ?? '');
}

function textOfShapes(archive: Package, part: string, isWanted: (kind: string | undefined) => boolean): string {
  const shapes = archive
    .tree(part)
    .find('sp')
    .filter((shape) => isWanted(placeholderKind(shape)));
  return lines(shapes.flatMap((shape) => new Drawing(archive, { part }).texts(shape)));
}
