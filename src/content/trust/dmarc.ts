// Anyone can write an Authentication-Results header, so only that of the user's own server is believed.
import type { Headers } from '../mime/headers.ts';
import { domainOf } from './domains.ts';

const INTERNAL_HOST = /^([^.]*|.*\.(internal|local|lan|localdomain)|\[?(127|10|192\.168)\.[\d.]+\]?)$/i;

/** `ownHosts` are names that are known to be the user's provider's. */
export function failedDmarc({ fields }: Headers, ownHosts: string[]): boolean {
  const own = new Set(ownHosts.map(domainOf));
  const results: { id: string; verdict: string | undefined; hops: number }[] = [];
  let [hops, cameFromWithin] = [0, true];
  // Each server adds its headers on top, so the user's own end at the first hop that another wrote.
  for (const [name, written] of fields) {
    const value = withoutComments(written.slice(0, 4_000));
    if (name === 'received') {
      const [from = '', by = ''] = [/^\s*from\s+(\S+)/i, /\bby\s+([^\s;]+)/i].map(
        (pattern) => pattern.exec(value)?.[1],
      );
      if (!cameFromWithin && !own.has(domainOf(by))) break;
      own.add(domainOf(by));
      cameFromWithin = INTERNAL_HOST.test(from) || own.has(domainOf(from));
      hops++;
    } else if (name === 'authentication-results') {
      const [id = '', verdict] = [/^\s*([^\s;=]+)[\s;]/, /(?:^|;)\s*dmarc\s*=\s*(\w+)/i].map(
        (pattern) => pattern.exec(value)?.[1],
      );
      results.push({ id, verdict, hops });
    }
  }
  const hasHops = fields.some(([name]) => name === 'received');
  const believed = results.filter(
    (result) => !hasHops || result.hops < hops || (result.id && own.has(domainOf(result.id))),
  );
  // One server may write a header for each check.
  const ofFirst = believed.filter(({ id }) => domainOf(id) === domainOf(believed[0]?.id ?? ''));
  return ofFirst.find(({ verdict }) => verdict)?.verdict?.toLowerCase() === 'fail';
}

function withoutComments(value: string): string {
  const once = (text: string): string => text.replace(/\([^()]*\)|"[^"]*"/g, ' ');
  return once(once(value));
}
