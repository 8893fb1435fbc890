// An Apple Wallet pass: a boarding pass, a ticket or a card.
import { parse } from 'jsonc-parser';
import * as z from 'zod';
import { decodeText } from '../../text/charset.ts';
import { lines } from '../layout.ts';
import type { Reading, Source } from '../reader.ts';

const KINDS = ['boardingPass', 'eventTicket', 'coupon', 'storeCard', 'generic'];
const AREAS = ['header', 'primary', 'secondary', 'auxiliary', 'back', 'additionalInfo'].map((area) => `${area}Fields`);

const text = z.union([z.string(), z.number()]).transform(String).catch('');
const record = z.record(z.string(), z.unknown()).catch({});
const fields = z.array(z.object({ key: text, label: text, value: text, currencyCode: text })).catch([]);
const barcodes = z.array(z.object({ message: text }).optional()).catch([]);

export function read({ parts }: Source): Reading {
  const textOf = (name: string): string => decodeText(parts.get(name)?.unpack() ?? Buffer.alloc(0));
  // Wallet takes JSON with trailing commas, so issuers write them.
  const pass = z.record(z.string(), z.unknown()).parse(parse(textOf('pass.json')));
  const languages = [...parts.keys()].filter((name) => name.endsWith('.lproj/pass.strings'));
  const translations = translationsIn(textOf(languages.find((name) => name.startsWith('en')) ?? languages[0] ?? ''));
  const shown = (value: unknown): string => translations.get(text.parse(value)) ?? text.parse(value);
  const labelled = (label: string, value: unknown): string => shown(value) && `${label}: ${shown(value)}`;

  const sides = KINDS.map((kind) => record.parse(pass[kind]));
  const rows = sides.flatMap((side) => AREAS.flatMap((area) => fields.parse(side[area])));
  const [barcode] = barcodes.parse(pass.barcodes ?? [pass.barcode]);
  return {
    type: 'application/vnd.apple.pkpass',
    text: lines([
      ...new Set([pass.organizationName, pass.logoText, pass.description].map(shown)),
      pass.voided === true && 'This pass is void.',
      labelled('Date', pass.relevantDate),
      labelled('Expires', pass.expirationDate),
      ...rows.map(({ key, label, value, currencyCode }) =>
        `${labelled(shown(label) || key, value)} ${currencyCode}`.trim(),
      ),
      labelled('Barcode', barcode?.message),
    ]),
    files: [...parts.values()].filter(({ name }) => !/^(manifest\.json|signature)$|@\dx\.png$|\.lproj\//.test(name)),
  };
}

function translationsIn(strings: string): Map<string, string> {
  const plain = (quotedText = ''): string =>
    quotedText.replace(/\\(.)/g, (_, letter) => (letter === 'n' ? '\n' : letter));
  const pairs = strings.matchAll(/"((?:[^"\\]|\\.)*)"\s*=\s*"((?:[^"\\]|\\.)*)"/g);
  return new Map([...pairs].map(([, key, value]) => [plain(key), plain(value)]));
}
