import type { Account } from '../accounts/account.ts';
import { Headers } from '../content/mime/headers.ts';
import { charsetHintOf } from '../content/mime/part.ts';
import {
  type Fetched,
  type FetchRequest,
  fetchByPosition,
  fetchByUid,
  type SectionRequest,
} from '../imap/commands/fetch.ts';
import type { Mailbox } from '../imap/commands/list.ts';
import type { OpenMailbox, Session } from '../imap/session.ts';
import { checkOf, formatId } from '../mail/results/ids.ts';
import type { HiddenMail } from './mailboxes/hidden.ts';

/** A message without its body. It is the only key to the body, and none is made for a hidden message. */
export interface Head extends Fetched {
  id: string;
  mailbox: Mailbox;
  headers: Headers;
}

export type HeadRequest = FetchRequest & { headerFields: string[] };

export const SUMMARY: HeadRequest = {
  details: true,
  headerFields: ['from', 'to', 'cc', 'bcc', 'subject', 'date', 'message-id', 'content-type'],
};

/** A mailbox that is open on a session. */
export class Folder {
  /** Ties ids and cursors to this account, this mailbox and this numbering of it. */
  readonly check: string;

  constructor(
    /** For searches and counts. Mail itself is read through the methods below. */
    readonly session: Session,
    readonly mailbox: Mailbox,
    private readonly state: OpenMailbox,
    account: Account,
    private readonly hidden: HiddenMail,
  ) {
    this.check = checkOf(account.host, account.username.toLowerCase(), mailbox.path, state.uidValidity);
  }

  get exists(): number {
    return this.state.exists;
  }

  get filtersMessages(): boolean {
    return this.hidden.filtersMessages;
  }

  async heads(uids: readonly number[], request = SUMMARY): Promise<Head[]> {
    return this.toHeads(await fetchByUid(this.session, uids, request));
  }

  /** `numbers` covers hidden messages too, so that paging can step over them. */
  async headsAt(
    first: number,
    last: number,
    request = SUMMARY,
  ): Promise<{ heads: Head[]; numbers: Pick<Head, 'uid' | 'position'>[] }> {
    const rows = await fetchByPosition(this.session, { first, last }, request);
    return { heads: this.toHeads(rows), numbers: rows.map(({ uid, position }) => ({ uid, position })) };
  }

  async uidsAt(positions: number[]): Promise<Map<number, number>> {
    const rows = await fetchByPosition(this.session, positions, {});
    return new Map(rows.map(({ position, uid }) => [position, uid]));
  }

  async arrivals(uids: readonly number[]): Promise<Map<number, number>> {
    const rows = await fetchByUid(this.session, uids, { arrival: true });
    return new Map(rows.map(({ uid, arrival }) => [uid, arrival]));
  }

  /** The sections of each message that still exists, by UID. */
  async sections(heads: Head[], sections: SectionRequest[]): Promise<Map<number, Fetched['sections']>> {
    const rows = await fetchByUid(
      this.session,
      heads.map(({ uid }) => uid),
      { sections },
    );
    return new Map(rows.map((row) => [row.uid, row.sections]));
  }

  private toHeads(rows: Fetched[]): Head[] {
    return rows
      .filter(({ labels }) => !this.hidden.hidesMessage(labels))
      .map((row) => {
        const headers = new Headers(row.sections.get('HEADER') ?? Buffer.alloc(0), charsetHintOf(row.structure));
        row.sections.delete('HEADER');
        const id = formatId(row.uid, this.check, row.arrival, headers.messageIds('message-id'));
        return { ...row, id, mailbox: this.mailbox, headers };
      });
  }
}
