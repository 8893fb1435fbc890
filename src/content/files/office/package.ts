import { posix } from 'node:path';
import { decodeText } from '../../text/charset.ts';
import { Legibility } from '../legibility.ts';
import { type InnerFile, type Reading, type Source, UNSHOWN_PICTURES } from '../reader.ts';
import { parseXml, type XmlNode } from '../xml.ts';

export interface Relation {
  /** The last word of its type, such as `chart`. */
  kind: string;
  /** The name of a part, or an address. */
  target: string;
}

const NOT_SHOWN_AS_PICTURE = /\.(emf|wmf|emz|wmz|svm|pict?|eps)$/i;

/** The parts of an Office or OpenDocument archive, and what reading them has met. */
export class Package {
  readonly legibility = new Legibility();
  private readonly parts: Map<string, InnerFile>;
  private readonly trees = new Map<string, XmlNode>();
  private readonly relationsByPart = new Map<string, Map<string | undefined, Relation>>();
  private readonly offered = new Map<string, InnerFile>();
  private readonly notes = new Set<string>();

  constructor({ parts }: Source) {
    this.parts = new Map([...parts].map(([name, part]) => [name.toLowerCase(), part]));
  }

  part(name: string | undefined): InnerFile | undefined {
    return this.parts.get(name?.toLowerCase() ?? '');
  }

  names(pattern: RegExp): string[] {
    return [...this.parts.keys()]
      .filter((name) => pattern.test(name))
      .sort(new Intl.Collator('en', { numeric: true }).compare);
  }

  /** Empty if there is no such part. */
  textOf(name: string | undefined): string {
    const bytes = this.part(name)?.unpack();
    return bytes ? decodeText(bytes) : '';
  }

  tree(name: string | undefined = ''): XmlNode {
    const tree = this.trees.get(name) ?? parseXml(this.textOf(name));
    this.trees.set(name, tree);
    return tree;
  }

  /** What a part refers to, by id. */
  relations(name: string): Map<string | undefined, Relation> {
    const { dir, base } = posix.parse(name);
    const read = ({
      attributes: { Id, Type = '', Target = '', TargetMode },
    }: XmlNode): [string | undefined, Relation] => {
      const target = TargetMode === 'External' ? Target : posix.resolve('/', dir, Target).slice(1);
      return [Id, { kind: posix.basename(Type), target }];
    };
    const relations =
      this.relationsByPart.get(name) ?? new Map(this.tree(`${dir}/_rels/${base}.rels`).all('Relationship').map(read));
    this.relationsByPart.set(name, relations);
    return relations;
  }

  target(name: string, id: string | undefined): string | undefined {
    return id === undefined ? undefined : this.relations(name).get(id)?.target;
  }

  related(name: string | undefined = '', kind: string): string[] {
    return [...this.relations(name).values()].flatMap((relation) => (relation.kind === kind ? relation.target : []));
  }

  /** What stands in the text for a picture or an embedded file, which is then among the document's files. */
  mark(what: 'Picture' | 'Embedded file', name: string | undefined, description = ''): string {
    const part = NOT_SHOWN_AS_PICTURE.test(name ?? '') ? undefined : this.part(name);
    if (part) this.offered.set(part.name, part);
    else this.note(UNSHOWN_PICTURES);
    const label = [part && posix.basename(part.name), description.split('\n')[0]?.slice(0, 200)]
      .filter(Boolean)
      .join(', ');
    return label ? `[${what}: ${label}]` : `[${what}]`;
  }

  note(sentence: string): void {
    this.notes.add(sentence);
  }

  reading(type: string, text: string): Reading {
    const files = [...this.offered.values()].map((part) => ({ ...part, name: posix.basename(part.name) }));
    return { type, text, hidden: this.legibility.hidden, files, notes: [...this.notes] };
  }
}

export const OFFICE_TYPE = 'application/vnd.openxmlformats-officedocument';
