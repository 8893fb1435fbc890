// iCalendar, a line at a time, so that one bad line costs only itself.
import ICAL from 'ical.js';

export interface Property {
  name: string;
  parameters: Record<string, string | string[] | undefined>;
  values: unknown[];
  /** Its value as it was written. */
  written: string;
}

export class Component {
  readonly properties: Property[] = [];
  readonly children: Component[] = [];

  constructor(readonly name: string) {}

  all(name: string): Property[] {
    return this.properties.filter((property) => property.name === name);
  }

  text(name: string): string {
    const [property] = this.all(name);
    const [value = ''] = property?.values ?? [];
    return (typeof value === 'object' ? (property?.written ?? '') : String(value)).trim();
  }

  find(name: string): Component[] {
    return this.children.flatMap((child) => (child.name === name ? child : child.find(name)));
  }
}

const DEEPEST = 8;

export function parseCalendar(ics: string): Component {
  const open = [new Component('')];
  for (const line of contentLines(ics)) {
    const [, edge, name = ''] = /^(begin|end):\s*([\w-]+)/.exec(line.slice(0, 60).toLowerCase()) ?? [];
    const at = open.findIndex((component) => component.name === name);
    // Nothing lies within its own kind, so the end of the one before is missing.
    if (edge && at > 0) open.splice(at);
    if (edge === 'begin' && open.length < DEEPEST) {
      const component = new Component(name);
      open.at(-1)?.children.push(component);
      open.push(component);
    }
    if (!edge) open.at(-1)?.properties.push(parseProperty(line));
  }
  return open[0] as Component;
}

/** Some programs leave a line break in a text unescaped. What follows it does not start like a property. */
function contentLines(ics: string): string[] {
  const startsProperty = ics.includes('BEGIN:') ? /^[A-Z][A-Z\d-]+[;:]|^X-[\w-]+[;:]/ : /^[\w-]+[;:]/;
  const lines: string[] = [];
  for (const line of ics
    .trim()
    .replace(/(\r\n?|\n)[ \t]/g, '')
    .split(/[\r\n]+/)) {
    if (startsProperty.test(line)) lines.push(line);
    else if (/^(DESCRIPTION|SUMMARY|LOCATION|COMMENT)\b/i.test(lines.at(-1) ?? ''))
      lines.push(`${lines.pop()}\\n${line}`);
  }
  return lines;
}

function parseProperty(line: string): Property {
  const name = (/^[\w-]+/.exec(line)?.[0] ?? '').toLowerCase();
  const written = /^(?:"[^"]*"|[^":]){0,2000}:(.*)/s.exec(line)?.[1] ?? line.slice(line.indexOf(':') + 1);
  for (const attempt of [line, line.replaceAll('"', '')]) {
    try {
      const [, parameters, , ...values] = ICAL.parse.property(attempt) as [string, Property['parameters'], string];
      return { name, parameters, values, written };
    } catch {
      // An unclosed quotation mark is the usual cause.
    }
  }
  return { name, parameters: {}, values: [written], written };
}
