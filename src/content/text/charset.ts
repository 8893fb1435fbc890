import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { decode as decodeWithLibmime, normalizeCharset } from 'libmime/lib/charset.js';
import { guessCharset, isMostlyUtf8, isPlausible, WESTERN } from './charset-guess.ts';

/** Mail apps read these labels as the larger sets that senders really use under them. */
const READ_AS: [RegExp, string][] = [
  [/^(x-)?(gb[-_]?2312.*|gbk|euc-cn|cp936)$/, 'gb18030'],
  [/^(ks_?c.*|euc-kr|x-windows-949)$/, 'cp949'],
  [/^(iso[-_]?8859[-_]?1|latin-?1)$/, WESTERN],
  [/^iso-8859-8-[ie]$/, 'iso-8859-8'],
  [/^(tis-620|iso-8859-11)$/, 'windows-874'],
  [/^x-mac-(roman|cyrillic)$/, 'mac$1'],
  [/^x-mac-ce$/, 'maccenteuro'],
];

/** Bytes as the text their sender meant. The label is a hint: it is often missing or wrong. */
export function decodeText(bytes: Buffer, label = ''): string {
  const name = label.toLowerCase().replace(/["'\s]/g, '');
  const wide = wideEncoding(bytes, name);
  if (wide) return iconv.decode(bytes, wide);
  const escaped = decodeEscaped(bytes, name);
  if (escaped !== undefined) return escaped;
  if (isUtf8(bytes)) return bytes.toString().replace(/^\ufeff/, '');
  const declared = legacyCharset(name);
  if (declared) {
    const text = iconv.decode(bytes, declared);
    if (isPlausible(text, declared)) return text;
  }
  return isMostlyUtf8(bytes) ? bytes.toString() : iconv.decode(bytes, guessCharset(bytes) ?? declared ?? WESTERN);
}

/** The start of a longer text, without the character that the cut may have split. */
export function withoutSplitCharacter(bytes: Buffer): Buffer {
  for (let cut = 0; cut < 4 && cut < bytes.length; cut++) {
    if (isUtf8(bytes.subarray(0, bytes.length - cut))) return bytes.subarray(0, bytes.length - cut);
  }
  return bytes;
}

/** UTF-16 or UTF-32, known by its byte-order mark, its zero bytes or its label. */
export function wideEncoding(bytes: Buffer, label = ''): string | undefined {
  const mark = bytes.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') return 'utf-32';
  if (/^(fffe|feff)/.test(mark)) return 'utf-16';
  const sample = bytes.subarray(0, 2_000);
  const zerosAt = (parity: number): number => sample.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = sample.includes(0) ? [zerosAt(0), zerosAt(1)] : [0, 0];
  if (odd > sample.length / 16 && even < odd / 8) return 'utf-16le';
  if (even > sample.length / 16 && odd < even / 8) return 'utf-16be';
  return /^utf-(16|32)([lb]e)?$/.test(label) && (even + odd > 0 || !isUtf8(bytes)) ? label : undefined;
}

/** The 7-bit encodings, which look like ASCII to every other check. */
function decodeEscaped(bytes: Buffer, name: string): string | undefined {
  if (bytes.includes('\x1b$)C') || (name === 'iso-2022-kr' && bytes.includes(0x0e))) {
    const [start = '', ...shifted] = bytes.toString('latin1').replaceAll('\x1b$)C', '').split('\x0e');
    const runs = shifted.map((run) => run.split('\x0f'));
    return start + runs.map(([pairs = '', ...rest]) => decodeRaised(pairs, 'cp949') + rest.join('')).join('');
  }
  if (['\x1b$B', '\x1b$@', '\x1b(I', '\x1b(J'].some((shift) => bytes.includes(shift)) && !hasHighUtf8(bytes)) {
    return decodeWithLibmime(bytes, 'iso-2022-jp');
  }
  if (!isAscii(bytes)) return undefined;
  if (/utf-?7$/.test(name)) return iconv.decode(bytes, 'utf-7');
  if (name !== 'hz-gb-2312') return undefined;
  return bytes.toString().replace(/~\{([!-}][!-~])*~\}/g, (run) => decodeRaised(run.slice(2, -2), 'gb18030'));
}

function hasHighUtf8(bytes: Buffer): boolean {
  return !isAscii(bytes) && isUtf8(bytes);
}

function decodeRaised(sevenBit: string, charset: string): string {
  const raised = Buffer.from(sevenBit, 'latin1').map((byte) => (byte > 0x20 ? byte | 0x80 : byte));
  return iconv.decode(Buffer.from(raised), charset);
}

export function legacyCharset(name: string): string | undefined {
  const widened = (label: string): string => {
    const alias = READ_AS.find(([pattern]) => pattern.test(label));
    return alias ? label.replace(...alias) : label;
  };
  if (!name || /ascii|utf|ucs|unicode|base64|hex|binary|^_/.test(name)) return undefined;
  const candidates = [widened(name), widened(normalizeCharset(name).toLowerCase())];
  return candidates.find((charset) => iconv.encodingExists(charset) && !/ascii|utf/.test(charset));
}

const CODE_PAGES = new Map(
  Object.entries({
    1200: 'utf-16le',
    10000: 'macintosh',
    20127: WESTERN,
    20866: 'koi8-r',
    21866: 'koi8-u',
    50220: 'iso-2022-jp',
    51932: 'euc-jp',
    51949: 'cp949',
    54936: 'gb18030',
    65001: 'utf-8',
  }),
);

/** The charset that Windows knows by this number. */
export function charsetOfCodePage(codePage: number | undefined): string | undefined {
  const isIso = codePage && codePage > 28_590 && codePage < 28_606;
  const name = CODE_PAGES.get(String(codePage)) ?? (isIso ? `iso-8859-${codePage - 28_590}` : `cp${codePage}`);
  return name === 'iso-2022-jp' || iconv.encodingExists(name) ? name : undefined;
}
