import type { Body } from '../../content/body.ts';
import type { Headers } from '../../content/mime/headers.ts';
import { authorOf } from '../../content/trust/author.ts';
import { disguisedLinks, disguisedName } from '../../content/trust/disguises.ts';
import { failedDmarc } from '../../content/trust/dmarc.ts';
import type { Head } from '../../mailstore/messages/heads.ts';
import { quoted } from '../../support/text.ts';

const LINKS_NAMED = 3;

/** Only on evidence, so that honest mail has none. */
export function warningsOf({ folder }: Head, headers: Headers, { links = [] }: Body): string[] | undefined {
  const { host, username } = folder.account.stored;
  const [from] = headers.addresses('from');
  const name = from && !authorOf(headers) && disguisedName(from);
  const disguised = disguisedLinks(links);
  const more = disguised.length - LINKS_NAMED;
  const warnings = [
    failedDmarc(headers, [host, username.replace(/.*@/, '')]) &&
      'The receiving server recorded a DMARC failure, so the sender may be forged.',
    name && `The sender's name shows ${quoted(name.shown)}, but the address is at ${quoted(name.real)}.`,
    ...disguised
      .slice(0, LINKS_NAMED)
      .map(({ shown, real }) => `A link's text shows ${quoted(shown)}, but it leads to ${quoted(real)}.`),
    more > 0 && `${more} more link(s) lead elsewhere than they show.`,
  ].filter((warning) => typeof warning === 'string');
  return warnings.length ? warnings : undefined;
}
