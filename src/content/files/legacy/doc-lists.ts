import { ListCounter, type ListLevel } from '../list-counter.ts';
import { MODIFIER, type Modifiers, tableOf } from './doc-formatting.ts';

const [LISTS, LIST_USES] = [0x2e2, 0x2ea];
const [LIST_BYTES, LEVEL_BYTES, USE_BYTES] = [28, 28, 16];
const NUMERAL_STYLES = new Map([
  [1, 'I'],
  [2, 'i'],
  [3, 'A'],
  [4, 'a'],
  [23, 'bullet'],
]);

/** The numbers and bullets of a .doc file's paragraphs, which must be asked for in order. */
export class DocLists {
  private readonly lists = new Map<number, { levels: ListLevel[]; counter: ListCounter }>();
  /** What a paragraph's list number stands for. Each may start some of its list's levels anew. */
  private readonly uses: { listId: number; restarts: Map<number, number> }[] = [];

  constructor(main: Buffer, table: Buffer) {
    const [lists, uses] = [tableOf(main, table, LISTS), tableOf(main, table, LIST_USES)];
    if (lists.length < 2 || uses.length < 4) return;
    const count = lists.readUInt16LE();
    let at = main.readUInt32LE(LISTS) + 2 + count * LIST_BYTES;
    const nextLevel = (): ListLevel => {
      const [start, format] = [table.readInt32LE(at), table.readUInt8(at + 4)];
      const textAt = at + LEVEL_BYTES + table.readUInt8(at + 24) + table.readUInt8(at + 25) + 2;
      at = textAt + table.readUInt16LE(textAt - 2) * 2;
      const pattern = table
        .toString('utf16le', textAt, at)
        .replace(/\p{Cc}/gu, (level) => `%${level.charCodeAt(0) + 1}`);
      return { start, style: NUMERAL_STYLES.get(format), pattern };
    };
    for (let n = 0; n < count; n++) {
      const hasOneLevel = lists.readUInt8(2 + n * LIST_BYTES + 26) & 1;
      const levels = Array.from({ length: hasOneLevel ? 1 : 9 }, nextLevel);
      this.lists.set(lists.readInt32LE(2 + n * LIST_BYTES), { levels, counter: new ListCounter() });
    }
    at = main.readUInt32LE(LIST_USES) + 4 + uses.readUInt32LE() * USE_BYTES;
    for (let n = 0; n < uses.readUInt32LE(); n++) {
      const restarts = new Map<number, number>();
      at += 4;
      for (let left = uses.readUInt8(4 + n * USE_BYTES + 12); left > 0; left--) {
        const [start, flags] = [table.readInt32LE(at), table.readUInt8(at + 4)];
        at += 8;
        const own = flags & 0x20 ? nextLevel().start : start;
        if (flags & 0x10) restarts.set(flags & 0x0f, own);
      }
      this.uses.push({ listId: uses.readInt32LE(4 + n * USE_BYTES), restarts });
    }
  }

  nextLabel(paragraph: Modifiers): string {
    const [use, depth] = [this.uses[(paragraph.get(MODIFIER.list) ?? 0) - 1], paragraph.get(MODIFIER.listDepth) ?? 0];
    const [list, restart] = [use && this.lists.get(use.listId), use?.restarts.get(depth)];
    use?.restarts.delete(depth);
    return list?.counter.next(list.levels, depth, restart) ?? '';
  }
}
