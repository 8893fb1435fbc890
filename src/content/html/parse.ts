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
  constructor(private readonly handler: DepthAwareHandler) {
    super(handler);
  }

  protected override isVoidElement(name: string): boolean {
    const isRawText = name === 'style' || name === 'script' || name === 'title';
    return super.isVoidElement(name) || (this.handler.depth > HTML_DEPTH && !isRawText);
  }
}

export function parseHtml(html: string): Document {
  const handler = new DepthAwareHandler();
  // A browser keeps styling what follows these end tags, and reads `<!-->` as a whole comment.
  new ShallowParser(handler).end(html.replace(/<\/(body|html)\s*>|<!-->/gi, ''));
  return handler.root;
}
