// Text documents, spreadsheets, presentations and drawings of LibreOffice and its kin.
import { headed, lines, paragraphs } from '../layout.ts';
import { WHITE } from '../legibility.ts';
import { Package } from '../office/package.ts';
import { locked, type Reading, type Source } from '../reader.ts';
import type { XmlNode } from '../xml.ts';
import { formulaText } from './formula.ts';
import { OpenText } from './open-text.ts';
import { OpenStyles } from './styles.ts';

export function read(source: Source): Reading {
  const archive = new Package(source);
  const type = /^application\/[\w.-]{1,80}/.exec(archive.textOf('mimetype'))?.[0] ?? 'application/zip';
  if (archive.textOf('META-INF/manifest.xml').includes('encryption-data')) return { ...locked('document'), type };
  const [content, common] = [archive.tree('content.xml'), archive.tree('styles.xml')];
  const hasBackdrop = (node: XmlNode): boolean =>
    node.attributes['run-through'] === 'background' ||
    (node.name === 'page-layout-properties' && /#/.test(node.attributes['background-color'] ?? '')) ||
    node.children.some(hasBackdrop);
  const isOnPaper = /\.(text|spreadsheet)/.test(type) && ![content, common].some(hasBackdrop);
  const place = { background: isOnPaper ? WHITE : undefined };
  const text = new OpenText(archive, new OpenStyles(common, content));
  const margins = (name: RegExp): string[] => {
    const pages = type.includes('.text') ? common.find('master-page') : [];
    const nodes = pages.flatMap(({ children }) => children).filter((node) => name.test(node.name));
    return [...new Set(nodes.flatMap((node) => new OpenText(archive, new OpenStyles(common)).blocks(node, place)))];
  };
  const body =
    content.name === 'math' ? formulaText(content) : lines(text.blocks(content.child('body') ?? content, place)).trim();
  return archive.reading(
    type,
    paragraphs([
      lines(margins(/^header/)),
      body,
      headed('Notes', text.notes),
      lines(margins(/^footer/)),
      headed('Comments', text.comments),
    ]),
  );
}
