import { checkbox, confirm } from '@inquirer/prompts';
import { printable } from '../../support/text.ts';

/** People press Enter on the row that they mean. So where no mark was changed, that row is hidden. */
export async function askWhatToHide(names: string[], hidden: string[]): Promise<string[]> {
  if (!hidden.length && !(await confirm({ message: 'Hide any mailboxes from the assistant?', default: false })))
    return [];
  const all = [...new Set([...names, ...hidden])];
  const row = (name: string, n: number): { value: string; name: string; description: string; checked: boolean } => ({
    value: name,
    name: printable(name) || (hidden.length ? '(no other)' : '(none)'),
    description: String(n),
    checked: hidden.includes(name),
  });
  const rows = ['', ...all].map(row);
  let highlighted = '';
  const chosen = (marked: readonly string[]): string[] => {
    const isUntouched = marked.length === hidden.length && marked.every((name) => hidden.includes(name));
    return [...new Set([...marked, isUntouched ? highlighted : ''])].filter(Boolean);
  };
  const style = {
    // The prompt tells of its highlighted row only by having its description drawn.
    description(n: string): string {
      highlighted = rows[Number(n)]?.value ?? '';
      return 'Space marks or unmarks, and Enter hides those that are marked. With no mark changed, Enter adds this one.';
    },
    renderSelectedChoices: (marked: readonly { value: string }[]): string =>
      printable(chosen(marked.map(({ value }) => value)).join(', '), 1_000) || 'none',
  };
  const message = 'Mailboxes to hide, with all below them';
  return chosen(await checkbox({ message, choices: rows, pageSize: 15, loop: false, theme: { style } }));
}
