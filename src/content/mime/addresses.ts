import { parseAddressHeader } from 'mailparser';
import { decodeRaw, decodeRun, ENCODED_RUN, headerLine } from './encoded-words.ts';

export interface Address {
  name: string;
  address: string;
}

export function parseAddresses(raw: string, charsetHint?: string): Address[] {
  // Encoded words are set aside, so that a comma or bracket inside one cannot split or forge an address.
  const runs: string[] = [];
  const masked = decodeRaw(raw, charsetHint).replace(ENCODED_RUN, (run) => `\uf8f0${runs.push(decodeRun(run))}\uf8f1`);
  const unmask = (text = ''): string => headerLine(text.replace(/\uf8f0(\d+)\uf8f1/g, (_, n) => runs[n - 1] ?? ''));
  const parse = (text: string): Address[] =>
    parseAddressHeader(text, { flatten: true, decodePunycode: false }).value.map(({ name, address }) => ({
      name: unmask(name).replace(/^(["'])(.*)\1$/, '$2'),
      address: unmask(address),
    }));
  const found = parse(masked);
  // Some senders encode the address along with the name.
  const addresses = runs.length && found.every(({ address }) => !address) ? parse(unmask(masked)) : found;
  return addresses.filter(({ name, address }) => name || address);
}

export function formatAddresses(addresses: Address[]): string {
  const ambiguous = addresses.length > 1 ? /[<>,]/ : /[<>]/;
  const format = ({ name, address }: Address): string => {
    if (!name || !address || name === address) return address || name;
    return `${ambiguous.test(name) ? JSON.stringify(name) : name} <${address}>`;
  };
  return addresses.map(format).join(', ');
}
