// A workbook: each sheet's rows, then its comments, text boxes and charts.
import { fail } from 'node:assert';
import { headed, lines, paragraphs } from '../layout.ts';
import type { Reading, Source } from '../reader.ts';
import { isOn, walkXml, type XmlNode } from '../xml.ts';
import { Drawing } from './drawing.ts';
import { DAYS_TO_1904 } from './number-format.ts';
import { OFFICE_TYPE, Package } from './package.ts';
import { type Book, readCellStyles, readSheet } from './sheet.ts';

const MAIN = 'xl/workbook.xml';

export function read(source: Source): Reading {
  const archive = new Package(source);
  const workbook = archive.tree(MAIN);
  const book: Book = {
    strings: readStrings(archive.textOf(archive.names(/^xl\/sharedstrings/)[0])),
    styles: readCellStyles(
      archive.tree(archive.names(/^xl\/styles/)[0]),
      archive.tree(archive.names(/^xl\/theme\//)[0]),
    ),
    epochShift: isOn(workbook.child('workbookPr')?.attributes.date1904) ? DAYS_TO_1904 : 0,
    legibility: archive.legibility,
  };
  const sheets = workbook.find('sheet').map(({ attributes }) => {
    const part = archive.target(MAIN, attributes[':id']);
    if (part === undefined) return '';
    if (!archive.part(part)) fail('A sheet is missing.');
    const isHidden = /hidden/i.test(attributes.state ?? '');
    const rows = readSheet(archive.textOf(part), book, isHidden);
    return isHidden
      ? `[Sheet: ${attributes.name} (hidden)]`
      : lines([`[Sheet: ${attributes.name}]`, ...rows, ...extrasOf(archive, part)]);
  });
  return archive.reading(`${OFFICE_TYPE}.spreadsheetml.sheet`, paragraphs(sheets));
}

function extrasOf(archive: Package, sheet: string): string[] {
  const within = (kind: string, name: string): XmlNode[] =>
    archive.related(sheet, kind).flatMap((part) => archive.tree(part).find(name));
  const people = archive.names(/^xl\/persons\//).flatMap((part) => archive.tree(part).all('person'));
  const threaded = within('threadedComment', 'threadedComment');
  const replies = threaded.map((comment) => {
    const author = people.find(({ attributes }) => attributes.id === comment.attributes.personId)?.attributes
      .displayName;
    return `${comment.attributes.ref}: ${author ? `${author}: ` : ''}${comment.child('text')?.text}`;
  });
  // A threaded comment has a plain copy, for older programs.
  const plain = within('comments', 'comment')
    .filter(({ attributes }) => !threaded.some((other) => other.attributes.ref === attributes.ref))
    .map(
      (comment) =>
        `${comment.attributes.ref}: ${comment
          .find('t')
          .map(({ text }) => text)
          .join('')
          .trim()
          .replaceAll('\n', ' ')}`,
    );
  return [
    ...archive.related(sheet, 'drawing').flatMap((part) => new Drawing(archive, { part }).texts(archive.tree(part))),
    ...['oleObject', 'package']
      .flatMap((kind) => archive.related(sheet, kind))
      .map((part) => archive.mark('Embedded file', part)),
    headed('Comments', [...plain, ...replies]),
  ];
}

function readStrings(xml: string): string[] {
  const strings: string[] = [];
  let [text, runs]: [string, string[]] = ['', []];
  walkXml(xml, {
    onOpen() {
      text = '';
    },
    onText(data) {
      text += data;
    },
    onClose(name) {
      if (name === 't') runs.push(text);
      // The reading aid above Japanese text.
      if (name === 'rPh') runs.pop();
      if (name !== 'si') return;
      strings.push(runs.join(''));
      runs = [];
    },
  });
  return strings;
}
