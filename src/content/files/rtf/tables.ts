// The fonts and colours that an RTF document lists at its start.
import { charsetOfCodePage } from '../../text/charset.ts';
import { hexOf } from '../legibility.ts';

const CODE_PAGES = new Map(
  Object.entries({
    77: 10000,
    128: 932,
    129: 949,
    134: 936,
    136: 950,
    161: 1253,
    162: 1254,
    163: 1258,
    177: 1255,
    178: 1256,
    186: 1257,
    204: 1251,
    222: 874,
    238: 1250,
    255: 850,
  }),
);

export class RtfTables {
  readonly fonts = new Map<number, { name: string; charset?: string | undefined }>();
  /** The automatic colour has no value. */
  readonly colours: (string | undefined)[] = [];
  private font: { name: string; charset?: string | undefined } = { name: '' };
  private channels: number[] = [];

  addWord(word: string, value = 0): void {
    if (word === 'f') {
      this.font = { name: '' };
      this.fonts.set(value, this.font);
    }
    if (word === 'fcharset') this.font.charset = charsetOfCodePage(CODE_PAGES.get(String(value)));
    if (word === 'cpg') this.font.charset = charsetOfCodePage(value);
    if (word === 'red' || word === 'green' || word === 'blue') this.channels.push(value);
  }

  addText(table: string, text: string): void {
    if (table === 'fonttbl') this.font.name += text.replace(';', '').trim();
    for (let ends = table === 'colortbl' ? text.split(';').length - 1 : 0; ends > 0; ends--) {
      this.colours.push(this.channels.length ? hexOf(...this.channels) : undefined);
      this.channels = [];
    }
  }
}
