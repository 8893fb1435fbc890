import { type Document, DomHandler, isTag } from 'domhandler';
import { Parser } from 'htmlparser2';
import { HTML_DEPTH } from '../../support/limits.ts';

/** For a start tag, the open elements that it ends, and those that it does not look past. */
const IMPLIED_ENDS: [start: RegExp, ends: RegExp, stops: RegExp][] = [
  [/^t[dh]$/, /^t[dh]$/, /^(tr|table)$/],
  [/^tr$/, /^(tr|t[dh])$/, /^table$/],
  // A browser opens font, b and their kin again in the next paragraph, so only a span is looked past.
  [/^(p|div|table|h[1-6]|[uo]l)$/, /^p$/, /^(?!(span|p)$)/],
];

class TreeHandler extends DomHandler {
  get depth(): number {
    return this.tagStack.length;
  }

  /** The parser ends a cell or paragraph only if nothing is open in it, so its style would reach the next. */
  override onopentag(name: string, attributes: Record<string, string>): void {
    const [, ends, stops] = IMPLIED_ENDS.find(([start]) => start.test(name)) ?? [];
    const { tagStack } = this;
    for (let at = tagStack.length - 1; ends && stops && at > 0; at--) {
      const [open, parent] = [tagStack[at], tagStack[at - 1]];
      if (!open || !parent || !isTag(open) || stops.test(open.name)) break;
      // The entries stay, since the parser will still close each.
      if (ends.test(open.name)) tagStack.fill(parent, at);
    }
    super.onopentag(name, attributes);
  }
}

/** Past the depth limit, elements are read as empty and their content follows them. No text is lost. */
class ShallowParser extends Parser {
  /** Decided once for each start tag, since the parser asks both before and after opening it. */
  private isTooDeep = false;

  constructor(private readonly handler: TreeHandler) {
    super(handler);
  }

  override onopentagname(start: number, end: number): void {
    this.isTooDeep = this.handler.depth > HTML_DEPTH;
    super.onopentagname(start, end);
  }

  override onclosetag(start: number, end: number): void {
    this.isTooDeep = false;
    super.onclosetag(start, end);
  }

  protected override isVoidElement(name: string): boolean {
    const isRawText = name === 'style' || name === 'script' || name === 'title';
    return super.isVoidElement(name) || (this.isTooDeep && !isRawText);
  }
}

export function parseHtml(html: string): Document {
  const handler = new TreeHandler();
  // A browser keeps styling what follows these end tags.
  new ShallowParser(handler).end(html.replace(/<\/(body|html)\s*>/gi, ''));
  return handler.root;
}
