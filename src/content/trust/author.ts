// Lists put their own address in From, so that their mail passes DMARC, and keep the author's elsewhere.
import { fold } from '../../support/text.ts';
import type { Address } from '../mime/addresses.ts';
import type { Headers } from '../mime/headers.ts';

export const ORIGINAL_HEADERS = ['x-original-from', 'original-from', 'x-original-sender', 'x-mailfrom'];
/** What `authorOf` reads beside From and Cc. */
export const AUTHOR_HEADERS = [...ORIGINAL_HEADERS, 'reply-to', 'list-id'];

const VIA = /^['"]?(.+?)['"]?,? \(?(via|über|через|przez|經由|通过) .+$/i;

/** The person behind a From that stands for someone else. */
export function authorOf(headers: Headers): Address | undefined {
  const [from] = headers.addresses('from');
  const name = VIA.exec(from?.name.slice(0, 300) ?? '')?.[1];
  if (!from || (!name && !headers.raw('list-id'))) return undefined;
  const isOther = ({ address }: Address): boolean =>
    address.includes('@') && address.toLowerCase() !== from.address.toLowerCase();
  const stated = (name ? ORIGINAL_HEADERS : ORIGINAL_HEADERS.slice(0, 2)).flatMap((header) =>
    headers.addresses(header),
  );
  // Mailman adds the author to Reply-To or Cc, among others.
  const named = ['reply-to', 'cc']
    .flatMap((header) => headers.addresses(header))
    .filter((one) => name && fold(one.name || one.address) === fold(name));
  const author = [...stated, ...named].find(isOther);
  return author && { name: author.name || (name ?? ''), address: author.address };
}
