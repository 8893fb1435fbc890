// A presentation of PowerPoint before 2007 (MS-PPT): a tree of records, of which a directory names the current ones.
import { constants, inflateSync } from 'node:zlib';
import { groupBy } from '../../../support/collections.ts';
import type { Allowance } from '../allowance.ts';
import { headed, lines, paragraphs, tableText } from '../layout.ts';
import { type InnerFile, locked, type Reading, type Source, UNSHOWN_PICTURES } from '../reader.ts';
import { streamNamed } from './compound-file.ts';
import { picturesIn } from './embedded.ts';

interface Entry {
  type: number;
  instance: number;
  data: Buffer;
  holdsOthers: boolean;
}

const TYPE = {
  slideFacts: 1007,
  slideReference: 1011,
  master: 1016,
  placeholder: 3011,
  tagData: 5003,
  wideText: 4000,
  narrowText: 4008,
  string: 4026,
  headersAndFooters: 4057,
  slideList: 4080,
  object: 4113,
  comment: 12000,
  group: 0xf003,
  shape: 0xf004,
  shapeSettings: 0xf011,
  placeInGroup: 0xf00f,
  moreProperties: 0xf122,
};
const [SLIDES, MASTERS, NOTES] = [0, 1, 2];
const [ENCRYPTED, TABLE_PROPERTY] = [0xf3d1c4df, 0x39f];
const DEEPEST = 30;

export function read({ parts, allowance }: Source): Reading {
  const type = 'application/vnd.ms-powerpoint';
  // A file for PowerPoint 95 may hold a newer copy of itself.
  const named = (name: string): Buffer => parts.get(`PP97_DUALSTORAGE/${name}`)?.unpack() ?? streamNamed(parts, name);
  const [stream, user] = [named('PowerPoint Document'), named('Current User')];
  if (parts.has('PersistentStorage Directory') && !parts.has('PP97_DUALSTORAGE/Current User'))
    return { type, notes: ['This presentation is from PowerPoint 95 or earlier, and cannot be read.'] };
  if (user.length >= 16 && user.readUInt32LE(12) === ENCRYPTED) return { ...locked('presentation'), type };
  const pictures = picturesIn(named('Pictures'));
  const files = [...pictures, ...objectsIn(stream, allowance)];
  const hasOtherPictures = entriesIn(named('Pictures')).length > pictures.length;
  try {
    return {
      type,
      text: slidesIn(stream, user.readUInt32LE(16)),
      files,
      notes: [hasOtherPictures && UNSHOWN_PICTURES],
    };
  } catch (error) {
    const text = lines(textsIn(entriesIn(stream).filter((entry) => entry.type !== TYPE.master)));
    if (!text) throw error;
    return {
      type,
      text,
      files,
      notes: ['It is damaged, so its text is not in order, and may include deleted passages.'],
    };
  }
}

function objectsIn(stream: Buffer, allowance: Allowance): InnerFile[] {
  const objects = entriesIn(stream).filter(({ type, data }) => type === TYPE.object && data.length > 4);
  return objects.map(({ instance: isCompressed, data }, n) => {
    const size = isCompressed ? data.readUInt32LE() : data.length;
    const unpack = (): Buffer => {
      allowance.take(size);
      const options = { maxOutputLength: size + 1, finishFlush: constants.Z_SYNC_FLUSH };
      return isCompressed ? inflateSync(data.subarray(4), options) : data;
    };
    return { name: `object${n + 1}`, size, unpack };
  });
}

function slidesIn(stream: Buffer, lastEdit: number): string {
  const offsets = currentOffsets(stream, lastEdit);
  const current = (id: number): Entry[] => entriesIn(entryAt(stream, offsets.get(id) ?? -1).data);
  const document = current(entryAt(stream, lastEdit).data.readUInt32LE(16));

  /** The text of placeholders may stand in the list, after the reference to their slide. */
  const listed = (instance: number): { id: number; own: Entry[]; outline: Entry[] }[] => {
    const list = document.find((entry) => entry.type === TYPE.slideList && entry.instance === instance);
    const pages: ReturnType<typeof listed> = [];
    for (const entry of list ? entriesIn(list.data) : []) {
      if (entry.type !== TYPE.slideReference) pages.at(-1)?.outline.push(entry);
      else pages.push({ id: entry.data.readUInt32LE(12), own: current(entry.data.readUInt32LE()), outline: [] });
    }
    return pages;
  };
  const notes = new Map(listed(NOTES).map(({ id, own, outline }) => [id, lines(textsIn([...outline, ...own]))]));
  const slides = listed(SLIDES).map(({ own, outline }, n) => {
    const spoken = notes.get(own.find((entry) => entry.type === TYPE.slideFacts)?.data.readUInt32LE(16) ?? 0);
    return lines([`[Slide ${n + 1}]`, ...textsIn([...outline, ...own]), spoken && `Notes: ${spoken}`]);
  });
  const margins = textsIn(document.filter((entry) => entry.type === TYPE.headersAndFooters));
  const behind = listed(MASTERS).flatMap(({ own }) => standingTexts(own));
  return paragraphs([
    ...slides,
    headed('Headers and footers', [...new Set(margins)]),
    headed('Behind the slides', [...new Set(behind)]),
  ]);
}

/** A master's placeholders hold only prompts. Its other shapes are drawn on the slides. */
function standingTexts(entries: Entry[], depth = 0): string[] {
  return entries.flatMap((entry) => {
    const inner = entry.holdsOthers && depth < DEEPEST ? entriesIn(entry.data) : [];
    if (entry.type !== TYPE.shape) return standingTexts(inner, depth + 1);
    const settings = entriesIn(inner.find(({ type }) => type === TYPE.shapeSettings)?.data ?? Buffer.alloc(0));
    return settings.some(({ type }) => type === TYPE.placeholder) ? [] : textsIn(inner, depth);
  });
}

/** Each save adds a directory of what it changed, and points to the save before it. */
function currentOffsets(stream: Buffer, lastEdit: number): Map<number, number> {
  const [offsets, seen] = [new Map<number, number>(), new Set<number>()];
  for (let at = lastEdit; at && !seen.has(at); at = entryAt(stream, at).data.readUInt32LE(8)) {
    seen.add(at);
    const { data } = entryAt(stream, entryAt(stream, at).data.readUInt32LE(12));
    for (let n = 0; n + 4 <= data.length; n += 4) {
      const [first, count] = [data.readUInt32LE(n) & 0xfffff, data.readUInt32LE(n) >>> 20];
      for (let id = first; id < first + count; id++) {
        n += 4;
        if (!offsets.has(id)) offsets.set(id, data.readUInt32LE(n));
      }
    }
  }
  return offsets;
}

function entryAt(bytes: Buffer, at: number): Entry {
  const [head, type] = [bytes.readUInt16LE(at), bytes.readUInt16LE(at + 2)];
  const data = bytes.subarray(at + 8, at + 8 + bytes.readUInt32LE(at + 4));
  return { type, instance: head >> 4, data, holdsOthers: (head & 0xf) === 0xf || type === TYPE.tagData };
}

function entriesIn(bytes: Buffer): Entry[] {
  const entries: Entry[] = [];
  for (let at = 0; at + 8 <= bytes.length; at += 8 + bytes.readUInt32LE(at + 4)) entries.push(entryAt(bytes, at));
  return entries;
}

function textsIn(entries: Entry[], depth = 0): string[] {
  if (depth > DEEPEST) throw new RangeError('The records are nested too deeply.');
  return entries.flatMap(({ type, data, holdsOthers }) => {
    if (type === TYPE.wideText || type === TYPE.narrowText) {
      const text = data
        .toString(type === TYPE.wideText ? 'utf16le' : 'latin1')
        .replace(/[\r\v]+/g, '\n')
        .trim();
      // A star stands for a slide's number or date.
      return text === '*' ? [] : text;
    }
    const inner = holdsOthers ? entriesIn(data) : [];
    const strings = inner.filter((entry) => entry.type === TYPE.string);
    const string = (instance: number): string =>
      strings.find((entry) => entry.instance === instance)?.data.toString('utf16le') ?? '';
    if (type === TYPE.comment) return `Comment by ${string(0)}: ${string(1)}`;
    if (type === TYPE.headersAndFooters) return [string(1), string(2)];
    return type === TYPE.group && isTable(inner[0]) ? tableOf(inner.slice(1), depth + 1) : textsIn(inner, depth + 1);
  });
}

function isTable(group: Entry | undefined): boolean {
  const { data, instance = 0 } =
    (group && entriesIn(group.data).find(({ type }) => type === TYPE.moreProperties)) ?? {};
  return Array.from({ length: instance }, (_, n) => n * 6).some(
    (at) => data && at + 2 <= data.length && data.readUInt16LE(at) === TABLE_PROPERTY,
  );
}

/** A table is a group of shapes, a cell each, and of lines. */
function tableOf(shapes: Entry[], depth: number): string {
  const cells = shapes.flatMap((shape) => {
    const place = entriesIn(shape.data).find(({ type }) => type === TYPE.placeInGroup)?.data;
    const text = textsIn([shape], depth).join(' ');
    return text ? { left: place?.readInt32LE(0) ?? 0, top: place?.readInt32LE(4) ?? 0, text } : [];
  });
  const lefts = [...new Set(cells.map(({ left }) => left))].sort((a, b) => a - b);
  const rows = [
    ...groupBy(
      cells.sort((a, b) => a.top - b.top),
      ({ top }) => top,
    ).values(),
  ];
  return tableText(
    rows.map((row) =>
      lefts.map((left) =>
        row
          .filter((cell) => cell.left === left)
          .map(({ text }) => text)
          .join(' '),
      ),
    ),
  );
}
