// An equation of Office (OMML) as one line, in the notation that Office's own editor takes.
import type { XmlNode } from '../xml.ts';

export function grouped(text: string): string {
  return /^([\p{L}\p{N}.]+|\([^()]*\)|.)$/u.test(text) ? text : `(${text})`;
}

export function scripts(below: string, above: string): string {
  return (below && `_${grouped(below)}`) + (above && `^${grouped(above)}`);
}

export function equationText(node: XmlNode | undefined): string {
  if (!node || node.name.endsWith('Pr') || node.name === 'del') return '';
  const part = (name: string): string => equationText(node.child(name));
  const parts = (name: string): string[] => node.all(name).map(equationText);
  const sign = (name: string, usual: string): string => node.setting(`${node.name}Pr`, name) ?? usual;
  switch (node.name) {
    case 't':
      return node.text;
    case 'f':
      return `${grouped(part('num'))}${sign('type', '') === 'noBar' ? '¦' : '/'}${grouped(part('den'))}`;
    case 'sSub':
    case 'sSup':
    case 'sSubSup':
      return grouped(part('e')) + scripts(part('sub'), part('sup'));
    case 'sPre':
      return `${scripts(part('sub'), part('sup'))} ${part('e')}`;
    case 'limLow':
      return `${part('e')}${scripts(part('lim'), '')} `;
    case 'limUpp':
      return `${part('e')}${scripts('', part('lim'))} `;
    case 'rad':
      return part('deg') ? `√(${part('deg')}&${part('e')})` : `√${grouped(part('e'))}`;
    case 'nary':
      return `${sign('chr', '∫')}${scripts(part('sub'), part('sup'))} ${part('e')}`;
    case 'd':
      return sign('begChr', '(') + parts('e').join(sign('sepChr', '|')) + sign('endChr', ')');
    case 'func':
      return `${part('fName')} ${part('e')}`;
    case 'acc':
      return grouped(part('e')) + sign('chr', '\u0302');
    case 'bar':
      return `¯${grouped(part('e'))}`;
    case 'm':
      return `[${parts('mr').join('; ')}]`;
    case 'mr':
      return parts('e').join(', ');
    case 'eqArr':
      return parts('e').join('; ');
    default:
      return node.children.map(equationText).join('');
  }
}
