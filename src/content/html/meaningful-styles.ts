// Styling that changes what text means.
import type { Element } from 'domhandler';
import type { Style } from './css.ts';
import type { Span, TextBuilder } from './text-builder.ts';

/** A struck-out price must not read as the price, nor $19 with a raised 99 as $1999. */
export function markMeaning(out: TextBuilder, span: Span, { name }: Element, { certain }: Style): void {
  const decoration = certain.get('text-decoration') ?? certain.get('text-decoration-line') ?? '';
  if (/^(s|del|strike)$/.test(name) || decoration.includes('line-through')) out.wrap(span, '~~', '~~');
  const isRaised = name === 'sup' || certain.get('vertical-align') === 'super';
  if (isRaised && /^[-−]?\d/.test(out.textOf({ ...span, end: Math.min(span.end, span.start + 1) })))
    out.wrap(span, '^', '');
}

/** Gmail's indent button makes a blockquote without its bar. */
export function isQuotation({ name, attribs }: Element, { certain }: Style): boolean {
  const isIndent = certain.get('border') === 'none' && /40px/.test(attribs.style ?? '') && !attribs.type;
  return (name === 'blockquote' && !isIndent) || /\byahoo_quoted\b/.test(attribs.class ?? '');
}

/** It has a fill, a rounded frame or a name that makes a link in it look like a button. */
export function looksLikeButton({ attribs }: Element, { certain }: Style): boolean {
  const fill = certain.get('background') ?? attribs.bgcolor ?? 'none';
  const isFilled = !/^(none|transparent|inherit|initial|white|#?(f[a-f\d]){3}|#f{3}|rgba?\((25\d[, ]*){3}.*)$/i.test(
    fill.trim(),
  );
  const isFramed = /border-radius: ?[1-9]/.test(attribs.style ?? '') && /[1-9]/.test(certain.get('border') ?? '');
  return isFilled || isFramed || /(?<![a-z])(btn|button|cta)/i.test(attribs.class ?? '');
}
