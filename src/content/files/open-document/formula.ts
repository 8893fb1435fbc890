import { grouped, scripts } from '../office/equation.ts';
import type { XmlNode } from '../xml.ts';

/** MathML as one line. */
export function formulaText(node: XmlNode): string {
  if (node.name === 'annotation') return '';
  if (/^m(i|n|o|text|s)$/.test(node.name)) return node.text;
  const parts = node.children.filter(({ name }) => name).map(formulaText);
  const [first = '', second = '', third = ''] = parts;
  switch (node.name) {
    case 'mfrac':
      return `${grouped(first)}/${grouped(second)}`;
    case 'msup':
    case 'mover':
      return grouped(first) + scripts('', second);
    case 'msub':
    case 'munder':
    case 'msubsup':
    case 'munderover':
      return grouped(first) + scripts(second, third);
    case 'msqrt':
      return `√${grouped(parts.join(''))}`;
    case 'mroot':
      return `√(${second}&${first})`;
    case 'mtable':
      return parts.join('; ');
    default:
      return parts.join(node.name === 'mtr' ? ', ' : '');
  }
}
