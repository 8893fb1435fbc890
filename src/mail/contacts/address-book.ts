import type { Address } from '../../content/mime/addresses.ts';
import type { Head } from '../../mailstore/messages/heads.ts';
import { identityOf } from '../../mailstore/messages/identity.ts';
import { isFromUser, timeOf } from '../../mailstore/messages/traits.ts';
import { fold } from '../../support/text.ts';

export interface Contact {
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

function wordsOf(text: string): string[] {
  return fold(text).match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** Everyone who appears in the messages that were added, but the user. */
export class AddressBook {
  private readonly contacts = new Map<string, Contact>();
  private readonly own = new Set<string>();

  add(head: Head): void {
    const { account } = head.folder;
    const [isSent, identity, time] = [isFromUser(head), identityOf(head), timeOf(head)];
    const record = ({ name, address }: Address, isSender: boolean): void => {
      const key = `${account.name} ${address.toLowerCase()}`;
      if ((isSent && isSender) || account.isOwnAddress(address)) this.own.add(key);
      if (!address.includes('@')) return;
      const contact = this.contacts.get(key) ?? this.create(key, account.name, address.toLowerCase());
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
