// XML by its local names, since programs choose their own prefixes.
import { Parser } from 'htmlparser2';
import { UserError } from '../../support/errors.ts';
import { HTML_DEPTH } from '../../support/limits.ts';

export type Attributes = Record<string, string | undefined>;

/** Text is a node with no name. */
export class XmlNode {
  readonly children: XmlNode[] = [];

  constructor(
    readonly name: string,
    readonly attributes: Attributes = {},
    private readonly data = '',
  ) {}

  get text(): string {
    return this.data + this.children.map(({ text }) => text).join('');
  }

  /** The first child with the first name, its first child with the next, and so on. */
  child(name: string, ...deeper: string[]): XmlNode | undefined {
    const child = this.children.find((one) => one.name === name);
    return deeper[0] ? child?.child(deeper[0], ...deeper.slice(1)) : child;
  }

  all(name: string): XmlNode[] {
    return this.children.filter((child) => child.name === name);
  }

  /** At any depth, but not within one another. */
  find(name: string): XmlNode[] {
    return this.children.flatMap((child) => (child.name === name ? child : child.find(name)));
  }

  /** The `val` attribute of a child, which is how Office writes most settings. */
  setting(name: string, ...deeper: string[]): string | undefined {
    return this.child(name, ...deeper)?.attributes.val;
  }
}

export interface XmlHandler {
  onOpen?(name: string, attributes: Attributes): void;
  onText?(text: string): void;
  onClose?(name: string, attributes: Attributes): void;
}

/** An `id` with a prefix may stand beside one without, and is named `:id`. */
export function walkXml(xml: string, { onOpen, onText, onClose }: XmlHandler): void {
  const open: Attributes[] = [];
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  const handler = {
    onopentag(name: string, written: Attributes): void {
      const attributes: Attributes = {};
      for (const key in written) attributes[key.endsWith(':id') ? ':id' : local(key)] = written[key];
      if (open.push(attributes) > HTML_DEPTH) throw new UserError('This file is nested too deeply to be read.');
      onOpen?.(local(name), attributes);
    },
    ontext: onText,
    onclosetag: (name: string): void => onClose?.(local(name), open.pop() ?? {}),
  };
  new Parser(handler, { xmlMode: true }).end(xml);
}

/** The root element, which is empty if there is none. */
export function parseXml(xml: string): XmlNode {
  const open = [new XmlNode('')];
  walkXml(xml, {
    onOpen(name, attributes) {
      const node = new XmlNode(name, attributes);
      open.at(-1)?.children.push(node);
      open.push(node);
    },
    onText: (text) => open.at(-1)?.children.push(new XmlNode('', undefined, text)),
    onClose: () => open.pop(),
  });
  return open[0]?.children.find(({ name }) => name) ?? new XmlNode('');
}

export function byAttribute(nodes: XmlNode[], name: string): Map<string | undefined, XmlNode> {
  return new Map(nodes.map((node) => [node.attributes[name], node]));
}

export function isOn(value: string | undefined): boolean {
  return value === '1' || value === 'true' || value === 'on';
}
