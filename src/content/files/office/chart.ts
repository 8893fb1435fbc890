// A chart as its titles and a table of the data that it draws.
import { groupBy } from '../../../support/collections.ts';
import { lines, tableText } from '../layout.ts';
import type { XmlNode } from '../xml.ts';
import { numberText } from './number-format.ts';

interface Series {
  name: string;
  labels: Map<number, string>;
  values: Map<number, string>;
  /** The cells that it draws, for a file that does not store their values with the chart. */
  cells: string;
}

export function chartText(space: XmlNode): string {
  const wordsOf = (node: XmlNode | undefined): string =>
    [
      ...(node?.find('p').map((line) =>
        line
          .find('t')
          .map(({ text }) => text)
          .join(''),
      ) ?? []),
      ...(node?.find('v').map(({ text }) => text) ?? []),
    ].join(' ');
  const title = wordsOf(space.child('chart', 'title'));
  const axes = (space.child('chart', 'plotArea')?.find('title') ?? []).map(wordsOf).filter(Boolean);
  const names = space.find('series').map((one) => wordsOf(one.child('tx')));
  const series = [
    ...space
      .find('ser')
      .map((one) =>
        seriesOf(
          wordsOf(one.child('tx')),
          one.child('cat') ?? one.child('xVal'),
          one.child('val') ?? one.child('yVal'),
        ),
      ),
    // The kinds of chart that came with Office 2016 keep their data apart.
    ...space.find('data').map((one, n) => seriesOf(names[n] ?? '', one.child('strDim'), one.child('numDim'))),
  ];
  const tables = [...groupBy(series, ({ labels }) => [...labels].join()).values()].map(tableOf);
  return lines([title ? `[Chart: ${title}]` : '[Chart]', axes.length > 0 && `Axes: ${axes.join(', ')}`, ...tables]);
}

function seriesOf(name: string, labels: XmlNode | undefined, values: XmlNode | undefined): Series {
  return { name, labels: pointsOf(labels), values: pointsOf(values), cells: values?.find('f')[0]?.text ?? '' };
}

/** Labels may have several levels, innermost first. */
function pointsOf(source: XmlNode | undefined): Map<number, string> {
  const pattern = source?.find('formatCode')[0]?.text;
  const points = new Map<number, string>();
  for (const point of source?.find('pt') ?? []) {
    const [at, value] = [Number(point.attributes.idx), point.text.trim()];
    const isNumber = pattern !== undefined && value !== '' && !Number.isNaN(Number(value));
    points.set(at, `${isNumber ? numberText(Number(value), pattern) : value} ${points.get(at) ?? ''}`.trim());
  }
  return points;
}

function tableOf(series: Series[]): string {
  const places = [...new Set(series.flatMap(({ values }) => [...values.keys()]))].sort((a, b) => a - b);
  if (!places.length)
    return lines(series.map(({ name, cells }) => `${name} ${cells && `(the cells ${cells})`}`.trim()));
  const rows = places.map((at) => [
    series[0]?.labels.get(at) ?? String(at + 1),
    ...series.map(({ values }) => values.get(at) ?? ''),
  ]);
  return tableText([['', ...series.map(({ name }) => name)], ...rows]).replace(/^ /, '');
}
