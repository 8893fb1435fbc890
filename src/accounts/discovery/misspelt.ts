import { distance } from 'fastest-levenshtein';
import { domainOf, providerOfDomain } from './known-providers.ts';

const COMMON = `gmail.com googlemail.com outlook.com hotmail.com hotmail.co.uk icloud.com yahoo.com yahoo.co.uk
  fastmail.com protonmail.com proton.me`.split(/\s+/);
/** One slip away from those, and real. */
const REAL = ['mail.com', 'email.com', 'cloud.com', 'yahoo.co.jp'];

/** The address that was probably meant, if its domain is one slip away from a common one. */
export function addressMeantBy(address: string): string | undefined {
  const domain = domainOf(address);
  if (providerOfDomain(domain) || REAL.includes(domain)) return undefined;
  const sorted = (text: string): string => [...text].sort().join('');
  const isSlip = (common: string): boolean =>
    common === `${domain}.com` || distance(common, domain) <= (sorted(common) === sorted(domain) ? 2 : 1);
  const meant = COMMON.find(isSlip);
  return meant && address.slice(0, -domain.length) + meant;
}
