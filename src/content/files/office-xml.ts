import { Parser } from 'htmlparser2';
import { UserError } from '../../support/errors.ts';
import { HTML_DEPTH } from '../../support/limits.ts';
import { oneLine } from '../../support/text.ts';

const HOLDS_TEXT = /^(a:t|w:t|text:p|text:h)$/;
const ENDS_LINE = /^(a:p|a:br|w:p|w:br|text:p|text:h|text:line-break)$/;
const CELL = /^(a:tc|table:(covered-)?table-cell)$/;
const ROW = /^(a:tr|table:table-row)$/;
const NOT_CONTENT = /^(text:tracked-changes|mc:Fallback|a:fld)$/;
/** Spreadsheets pad themselves out with one cell or row repeated thousands of times. */
const MAX_REPEAT = 1_000;

/** The text of a slide, a page header or an OpenDocument file. Table rows become lines. */
export function officeXmlToText(xml: string): string {
  const output: string[] = [];
  const open: { name: string; repeat: number; start: number }[] = [];
  const rows: string[][] = [];
  let [inText, skipping, pages] = [0, 0, 0];
  const parser = new Parser(
    {
      onopentag(name, attributes) {
        const repeat = Number(attributes['table:number-columns-repeated'] ?? attributes['table:number-rows-repeated']);
        open.push({ name, repeat: repeat >= 1 ? Math.min(repeat, MAX_REPEAT) : 1, start: output.length });
        if (open.length > HTML_DEPTH) throw new UserError('This file is nested too deeply to be read.');
        if (HOLDS_TEXT.test(name)) inText++;
        if (NOT_CONTENT.test(name)) skipping++;
        if (ROW.test(name)) rows.push([]);
        if (/^(text:s|text:tab|w:tab)$/.test(name)) output.push(' ');
        if (name === 'text:h') output.push('# ');
        if (name === 'text:list-item') output.push('- ');
        if (name === 'draw:page') output.push(`\n[Slide ${++pages}]\n`);
        if (name === 'table:table' && open.at(-2)?.name === 'office:spreadsheet') {
          output.push(`\n[Sheet: ${attributes['table:name']}]\n`);
        }
      },
      ontext(text) {
        if (inText && !skipping) output.push(text);
      },
      onclosetag() {
        const { name = '', repeat = 1, start = 0 } = open.pop() ?? {};
        if (HOLDS_TEXT.test(name)) inText--;
        if (NOT_CONTENT.test(name)) skipping--;
        if (ENDS_LINE.test(name)) output.push('\n');
        if (CELL.test(name)) rows.at(-1)?.push(...Array(repeat).fill(oneLine(output.splice(start).join(''))));
        const row = ROW.test(name) ? tableRow(rows.pop() ?? []) : '';
        if (row) output.push(`${row}\n`.repeat(repeat));
      },
    },
    { xmlMode: true },
  );
  parser.end(xml);
  return output
    .join('')
    .replace(/\n{3,}/g, '\n\n')
    .trim();
}

export function tableRow(cells: string[]): string {
  return cells.slice(0, cells.findLastIndex(Boolean) + 1).join(' | ');
}
