import { tableRow } from '../layout.ts';

/** The lines of an RTF document's body, or of its notes, headers or comments. */
export class Story {
  private readonly lines: string[] = [];
  private cells: string[] = [];
  private text = '';

  add(text: string): void {
    this.text += text;
  }

  endParagraph(isInTable: boolean): void {
    if (isInTable) {
      this.text += '\n';
      return;
    }
    if (this.cells.length) this.endRow();
    this.lines.push(this.text.replace(/ +/g, ' ').trim());
    this.text = '';
  }

  endCell(): void {
    this.cells.push(this.text);
    this.text = '';
  }

  endRow(): void {
    this.lines.push(tableRow(this.cells));
    this.cells = [];
  }

  finish(): string[] {
    this.endParagraph(false);
    return this.lines.filter(Boolean);
  }
}
