// Outlook's two containers of a message.
import { compoundFile } from './documents.mjs';

const numbers = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const wide = (text) => Buffer.from(text, 'utf16le');
const storedRtf = (rtf) =>
  Buffer.concat([numbers(rtf.length + 12, rtf.length), Buffer.from('MELA\0\0\0\0'), Buffer.from(rtf, 'latin1')]);

export function winmail(rtf, files = {}) {
  const attribute = (level, id, data) =>
    Buffer.concat([Buffer.from([level]), numbers(id, data.length), data, Buffer.alloc(2)]);
  const property = (tag, value) =>
    Buffer.concat([numbers(1, tag, 1, value.length), value, Buffer.alloc(-value.length & 3)]);
  return Buffer.concat([
    Buffer.from('789f3e220000', 'hex'),
    attribute(1, 0x69007, numbers(1252, 0)),
    attribute(1, 0x69003, property(0x10090102, storedRtf(rtf))),
    ...Object.entries(files).flatMap(([name, content]) => [
      attribute(2, 0x69002, Buffer.alloc(14)),
      attribute(2, 0x18010, Buffer.from('SHORT~1.TXT\0')),
      attribute(2, 0x6800f, Buffer.from(content)),
      attribute(2, 0x69005, property(0x3707001f, wide(`${name}\0`))),
    ]),
  ]);
}

export function msg(subject, body, files = {}) {
  const attached = Object.entries(files).flatMap(([name, content], n) => [
    [`__attach_version1.0_#0000000${n}/__substg1.0_3707001F`, wide(name)],
    [`__attach_version1.0_#0000000${n}/__substg1.0_37010102`, Buffer.from(content)],
  ]);
  return compoundFile({
    '__substg1.0_0037001F': wide(subject),
    '__substg1.0_1000001F': wide(body),
    ...Object.fromEntries(attached),
  });
}
