import { type Element, isTag, isText } from 'domhandler';

/** What a form control shows. */
export function controlText(element: Element): string {
  const { type = '', value = '' } = element.attribs;
  if (element.name === 'select') {
    const options = element.children.flatMap((child) => (isTag(child) ? [child, ...child.children] : [])).filter(isTag);
    const [text] = options.find(({ attribs }) => 'selected' in attribs)?.children ?? [];
    return text && isText(text) ? text.data : '';
  }
  if (/^(checkbox|radio)$/i.test(type)) return 'checked' in element.attribs ? '[x]' : '[ ]';
  return /^(hidden|password|image)$/i.test(type) ? '' : value;
}
