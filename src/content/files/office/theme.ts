import type { XmlNode } from '../xml.ts';

const WITHOUT_THEME = new Map(Object.entries({ lt1: 'ffffff', dk1: '000000' }));

export function themeColour(theme: XmlNode, name: string): string | undefined {
  const colour = theme.child('themeElements', 'clrScheme', name)?.children.find((child) => child.name)?.attributes;
  return colour?.lastClr ?? colour?.val ?? WITHOUT_THEME.get(name);
}
