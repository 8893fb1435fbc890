import { type Document, DomHandler } from 'domhandler';
import { Parser } from 'htmlparser2';
import { HTML_DEPTH } from '../../limits.ts';

class DepthAwareHandler extends DomHandler {
  get depth(): number {
    return this.tagStack.length;
  }
}

/** Past the depth limit, elements are read as empty and their content follows them. No text is lost. */
class ShallowParser extends Parser {
  /** Decided once for each start tag, since the parser asks both before and after opening it. */
  private isTooDeep = false;

  constructor(private readonly handler: DepthAwareHandler) {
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
  const handler = new DepthAwareHandler();
  // A browser keeps styling what follows these end tags.
  new ShallowParser(handler).end(html.replace(/<\/(body|html)\s*>/gi, ''));
  return handler.root;
}
