import { formatDate } from '../../content/text/dates.ts';
import { everywhere } from '../../mailstore/mailboxes/scope.ts';
import { readPeople } from '../../mailstore/search/people.ts';
import { FINDING_SHARE } from '../../support/limits.ts';
import { shorten } from '../../support/text.ts';
import { type Call, inEachAccount } from '../call.ts';
import { roomBeside, rowsWithin } from '../results/paging.ts';
import { AddressBook } from './address-book.ts';

interface ContactList {
  contacts: { account?: string; name?: string; address: string; messages: number; last_seen: string }[];
  /** Given when more match than are shown. */
  total?: number;
  incomplete?: string[];
}

export async function searchContacts(
  call: Call,
  { prefix = '', limit }: { prefix?: string; limit: number },
): Promise<ContactList> {
  const [stage, book] = [call.stage.until(FINDING_SHARE), new AddressBook()];
  const [longestWord] = prefix.split(/\s+/).sort((a, b) => b.length - a.length);
  const read = await inEachAccount(call, async (account) => {
    const folders = (await everywhere(stage, account)).filter(({ mailbox }) => mailbox.role !== 'drafts');
    return readPeople(stage, folders, longestWord, (head) => book.add(head));
  });
  stage.gaps.assertAny(read);

  const matches = book.matching(prefix);
  const rows = matches.slice(0, limit).map((contact) => ({
    account: call.hasSeveralAccounts ? contact.account : undefined,
    name: shorten(contact.name, 200) || undefined,
    address: shorten(contact.address, 320),
    messages: contact.messages.size,
    last_seen: formatDate(new Date(contact.lastSeen)),
  }));
  const incomplete = stage.gaps.sentences();
  const contacts = rowsWithin(rows, roomBeside({ contacts: [], incomplete }));
  return { contacts, total: matches.length > contacts.length ? matches.length : undefined, incomplete };
}
