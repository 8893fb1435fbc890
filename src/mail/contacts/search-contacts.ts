import type { Address } from '../../content/mime/addresses.ts';
import { formatDate } from '../../content/text/dates.ts';
import { searchUids } from '../../imap/commands/search.ts';
import { Refusal } from '../../imap/failures.ts';
import type { Folder, Head, HeadRequest } from '../../mailstore/folder.ts';
import { Survey } from '../../mailstore/gaps.ts';
import type { AccountView } from '../../mailstore/mail-account.ts';
import { everywhere } from '../../mailstore/mailboxes/scope.ts';
import { identityOf } from '../../mailstore/messages/identity.ts';
import { CONTACT_SCAN_MESSAGES, FINDING_SHARE } from '../../support/limits.ts';
import { fold, shorten } from '../../support/text.ts';
import type { Call } from '../call.ts';
import { roomBeside, rowsWithin } from '../results/paging.ts';
import { isFromUser, timeOf } from '../results/summary.ts';

interface ContactList {
  contacts: { account?: string; name?: string; address: string; messages: number; last_seen: string }[];
  /** Given when more match than are shown. */
  total?: number;
  incomplete?: string[];
}

interface Contact {
  account: string;
  address: string;
  names: Set<string>;
  name: string;
  /** When the name was seen; their own mail outranks any date. */
  nameRank: number;
  lastSeen: number;
  messages: Set<string>;
  exchanged: Set<string>;
  userWroteTo: boolean;
}

const PEOPLE: HeadRequest = {
  arrival: true,
  headerFields: ['from', 'to', 'cc', 'bcc', 'date', 'message-id', 'subject'],
};
const LEAST_PER_MAILBOX = 100;

export async function searchContacts(
  call: Call,
  { prefix = '', limit }: { prefix?: string; limit: number },
): Promise<ContactList> {
  const [survey, signal] = [new Survey(call), call.until(FINDING_SHARE)];
  const book = new AddressBook();
  const visited = await survey.visitAccounts('searched', async (view) => {
    const places = (await everywhere(view, survey, signal, false)).filter(({ mailbox }) => mailbox.role !== 'drafts');
    const others = Math.max(LEAST_PER_MAILBOX, Math.floor(CONTACT_SCAN_MESSAGES / Math.max(1, places.length - 2)));
    return survey.visit(places, 'searched', async (place) => {
      const share = /^(inbox|sent|all)$/.test(place.mailbox.role ?? '') ? CONTACT_SCAN_MESSAGES : others;
      const { heads, isPartial } = await view.open(place.mailbox, { signal }, (folder) => scan(folder, prefix, share));
      for (const head of heads) book.add(head, view);
      if (isPartial) {
        survey.note(
          place,
          `Only the newest ${share} messages of $ were read, with up to as many older ones that the server matched. Counts may be low; search_messages looks at everything.`,
        );
      }
    });
  });
  survey.assertAny(visited.flat());

  const matches = book.matching(prefix);
  const rows = matches.slice(0, limit).map((contact) => ({
    account: call.hasSeveralAccounts ? contact.account : undefined,
    name: shorten(contact.name, 200) || undefined,
    address: shorten(contact.address, 320),
    messages: contact.messages.size,
    last_seen: formatDate(new Date(contact.lastSeen)),
  }));
  const incomplete = survey.incomplete();
  const contacts = rowsWithin(rows, roomBeside({ contacts: [], incomplete }));
  return { contacts, total: matches.length > contacts.length ? matches.length : undefined, incomplete };
}

/** The newest messages are read whatever they hold, because servers do not ignore accents. */
async function scan(folder: Folder, prefix: string, share: number): Promise<{ heads: Head[]; isPartial: boolean }> {
  const first = Math.max(1, folder.exists - share + 1);
  const { heads } = await folder.headsAt(first, folder.exists, PEOPLE);
  const [text] = prefix.split(/\s+/).sort((a, b) => b.length - a.length);
  if (first === 1 || !text) return { heads, isPartial: first > 1 };
  const anyOf = (['FROM', 'TO', 'CC'] as const).map((field) => ({ field, text }));
  const older = await searchUids(folder.session, [{ positions: { first: 1, last: first - 1 } }, { anyOf }]).catch(
    (error) => (error instanceof Refusal ? [] : Promise.reject(error)),
  );
  return { heads: [...heads, ...(await folder.heads(older.slice(-share), PEOPLE))], isPartial: true };
}

function wordsOf(text: string): string[] {
  return fold(text).match(/[\p{L}\p{N}]+/gu) ?? [];
}

class AddressBook {
  private readonly contacts = new Map<string, Contact>();
  private readonly own = new Set<string>();

  add(head: Head, view: AccountView): void {
    const [isSent, identity, time] = [isFromUser(head, view), identityOf(head), timeOf(head)];
    const record = ({ name, address }: Address, isSender: boolean): void => {
      const key = `${view.account.name} ${address.toLowerCase()}`;
      if ((isSent && isSender) || view.isOwnAddress(address)) this.own.add(key);
      if (!address.includes('@')) return;
      const contact = this.contacts.get(key) ?? this.create(key, view.account.name, address.toLowerCase());
      const nameRank = time + (isSender ? 1e15 : 0);
      if (name && name !== address && nameRank >= contact.nameRank) Object.assign(contact, { name, nameRank });
      contact.names.add(name);
      contact.lastSeen = Math.max(contact.lastSeen, time);
      contact.messages.add(identity);
      if (isSent || isSender) contact.exchanged.add(identity);
      contact.userWroteTo ||= isSent;
    };
    for (const field of ['from', 'to', 'cc', 'bcc']) {
      for (const address of head.headers.addresses(field)) record(address, field === 'from');
    }
  }

  /** Those with a word that starts with each word of the prefix, best known first. */
  matching(prefix: string): Contact[] {
    const wanted = wordsOf(prefix);
    const matches = ([key, { address, names }]: [string, Contact]): boolean => {
      const words = wordsOf([address, ...names].join(' '));
      // Chinese and Japanese names have no spaces between their words.
      const has = (start: string): boolean =>
        words.some((word) => (/\p{Ideographic}/u.test(start) ? word.includes(start) : word.startsWith(start)));
      return !this.own.has(key) && wanted.every(has) && (wanted.length > 0 || address.includes(prefix));
    };
    const order = (a: Contact, b: Contact): number =>
      Number(b.userWroteTo) - Number(a.userWroteTo) ||
      b.exchanged.size - a.exchanged.size ||
      b.lastSeen - a.lastSeen ||
      (a.address < b.address ? -1 : 1);
    return [...this.contacts]
      .filter(matches)
      .map(([, contact]) => contact)
      .sort(order);
  }

  private create(key: string, account: string, address: string): Contact {
    const [names, messages, exchanged] = [new Set<string>(), new Set<string>(), new Set<string>()];
    const contact = {
      account,
      address,
      names,
      name: '',
      nameRank: 0,
      lastSeen: 0,
      messages,
      exchanged,
      userWroteTo: false,
    };
    this.contacts.set(key, contact);
    return contact;
  }
}
