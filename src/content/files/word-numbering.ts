// Word stores no clause numbers, only how to count them. Mammoth starts again at 1 after each plain paragraph.
import { numeral } from '../text/numerals.ts';

interface Level {
  start: number;
  format: string;
  /** Such as `%1.%2.` */
  pattern: string;
}

const NUMERAL_STYLES = new Map(
  Object.entries({ lowerLetter: 'a', upperLetter: 'A', lowerRoman: 'i', upperRoman: 'I' }),
);
const UNNUMBERED = '<w:numPr><w:ilvl w:val="0"/><w:numId w:val="0"/></w:numPr>';

function elements(xml: string, name: string): string[] {
  return xml.match(new RegExp(`<w:${name}\\s[^>]*(?<!/)>.*?</w:${name}>`, 'gs')) ?? [];
}

function attribute(xml: string, name: string): string | undefined {
  return new RegExp(`^[^>]*\\sw:${name}="([^"]*)"`).exec(xml)?.[1];
}

function setting(xml: string | undefined, name: string): string | undefined {
  return new RegExp(`<w:${name}\\s+w:val="([^"]*)"`).exec(xml ?? '')?.[1];
}

function byAttribute(xml: string, element: string, name: string): Map<string | undefined, string> {
  return new Map(elements(xml, element).map((one) => [attribute(one, name), one]));
}

/** The document with each numbered paragraph's number written into it as text. Bullets stay as they are. */
export function withNumbersWritten(document: string, numberingXml: string, stylesXml: string): string {
  const lists = byAttribute(numberingXml, 'num', 'numId');
  const definitions = [...byAttribute(numberingXml, 'abstractNum', 'abstractNumId')];
  const levelsById = new Map(definitions.map(([id, xml]) => [id, elements(xml, 'lvl').map(levelOf)]));
  const styles = byAttribute(stylesXml, 'style', 'styleId');
  /** Lists with one definition count on together, unless one says where it starts. */
  const counters = new Map<string | undefined, number[]>();
  const begun = new Set<string>();

  function nextLabel(list: string, depth: number): string | undefined {
    const definition = setting(list, 'abstractNumId');
    const levels = levelsById.get(definition) ?? [];
    const level = levels[depth];
    if (!level || /^(bullet|none)$/.test(level.format)) return undefined;
    const counts = (counters.get(definition) ?? []).slice(0, depth + 1);
    const override = begun.has(list) ? undefined : byAttribute(list, 'lvlOverride', 'ilvl').get(String(depth));
    counts[depth] = Number(setting(override, 'startOverride') ?? (counts[depth] ?? level.start - 1) + 1);
    counters.set(definition, counts);
    begun.add(list);
    return level.pattern.replace(/%(\d)/g, (_, n) =>
      numeral(counts[n - 1] ?? levels[n - 1]?.start ?? 1, NUMERAL_STYLES.get(levels[n - 1]?.format ?? '')),
    );
  }

  if (!lists.size) return document;
  // A tracked change holds the paragraph's earlier settings within its present ones.
  return document.replace(/<w:pPr>(.*?)(?:<w:pPrChange\b.*?<\/w:pPrChange>)?<\/w:pPr>/gs, (whole, own: string) => {
    const style = styles.get(setting(own, 'pStyle'));
    const either = (name: string): string | undefined => setting(own, name) ?? setting(style, name);
    const list = lists.get(either('numId'));
    const label = list && nextLabel(list, Number(either('ilvl') ?? 0));
    if (!label) return whole;
    const rest = own.replace(/<w:numPr>.*?<\/w:numPr>/s, '');
    return `<w:pPr>${rest}${UNNUMBERED}</w:pPr><w:r><w:t xml:space="preserve">${label} </w:t></w:r>`;
  });
}

function levelOf(xml: string): Level {
  const [start = '1', format = '', pattern = ''] = ['start', 'numFmt', 'lvlText'].map((name) => setting(xml, name));
  return { start: Number(start), format, pattern };
}
