import { attachmentCount } from '../../mail/results/summary.ts';
import { type Filter, spellingsOf, type Term } from '../../mail/search/query.ts';
import { PREVIEW_MAX_BYTES } from '../../support/limits.ts';
import { oneLine } from '../../support/text.ts';
import type { Folder, Head } from '../folder.ts';
import { readBodies, usableStructure } from '../messages/bodies.ts';
import { fetchNeeds } from '../messages/sections.ts';

const HEADERS_OF = {
  from: ['from'],
  to: ['to', 'cc', 'bcc'],
  subject: ['subject'],
  body: [],
  any: ['from', 'to', 'cc', 'bcc', 'subject'],
};

/** Checks here what the server could not. */
export class Verifier {
  private readonly terms: Term[];

  /** `unsearched` terms were not applied by the server; words among them are looked for in headers alone. */
  constructor(
    private readonly filter: Filter,
    private readonly unsearched: Term[] | undefined,
  ) {
    this.terms = filter.caseSensitive ? filter.terms : (unsearched ?? []);
  }

  /** Whether the server's hits are only candidates. */
  get mayReject(): boolean {
    return this.terms.length > 0 || this.unsearched !== undefined || this.filter.hasAttachment !== undefined;
  }

  get readsBodies(): boolean {
    return this.terms.some((term) => this.mayBeInBody(term));
  }

  async passing(folder: Folder, heads: Head[]): Promise<Head[]> {
    const { unread, flagged, hasAttachment } = this.filter;
    if (hasAttachment !== undefined) {
      const opaque = heads.filter((head) => !usableStructure(head));
      await fetchNeeds(
        folder,
        opaque.map((head) => ({ head, section: '', length: PREVIEW_MAX_BYTES })),
      );
    }
    const missing = (head: Head): Term[] =>
      this.terms.filter((term) => !HEADERS_OF[term.field].some((name) => this.holds(head.headers.text(name), term)));
    const candidates = heads.filter(
      (head) =>
        head.flags.includes('seen') !== unread &&
        !head.flags.includes('flagged') !== flagged &&
        (hasAttachment === undefined || attachmentCount(head) > 0 === hasAttachment) &&
        missing(head).every((term) => this.mayBeInBody(term)),
    );
    const bodies = await readBodies(
      folder,
      candidates.filter((head) => missing(head).length),
      'all',
    );
    const failing = bodies.filter(({ message, body }) => {
      const text = oneLine([body.text, ...message.attachments.map(({ part }) => part.filename)].join(' '));
      return !missing(message.head).every((term) => this.holds(text, term));
    });
    return candidates.filter((head) => !failing.some(({ message }) => message.head === head));
  }

  private mayBeInBody(term: Term): boolean {
    return term.field === 'body' || (term.field === 'any' && !this.unsearched?.includes(term));
  }

  private holds(text: string, term: Term): boolean {
    const inCase = (some: string): string => (this.filter.caseSensitive ? some : some.toLowerCase());
    const normal = inCase(text.normalize('NFC'));
    return spellingsOf(term).some((wanted) => normal.includes(inCase(wanted)));
  }
}
