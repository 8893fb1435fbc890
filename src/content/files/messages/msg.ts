// A message, appointment or contact that was saved or dragged out of Outlook.
import { isAscii } from 'node:buffer';
import library, { type FieldsData } from '@kenjiuno/msgreader';
import { formatAddresses } from '../../mime/addresses.ts';
import { charsetOfCodePage } from '../../text/charset.ts';
import { formatDate } from '../../text/dates.ts';
import { guessLegacyCharset } from '../../text/unlabelled.ts';
import { lines, paragraphs } from '../layout.ts';
import { innerFile, type Reading, type Source } from '../reader.ts';
import { bodyOf, meetingLines } from './outlook-item.ts';

/** A bundler hands over the CommonJS module, and not its default export. */
const MsgReader = (library as unknown as { default?: typeof library }).default ?? library;

const CONTACT_FIELDS = {
  Company: 'companyName',
  Title: 'title',
  Email: 'email1EmailAddress',
  Phone: 'businessTelephoneNumber',
  Mobile: 'mobileTelephoneNumber',
  'Home phone': 'homeTelephoneNumber',
  Address: 'postalAddress',
} as const;

export function read(source: Source): Reading {
  const open = (ansiEncoding?: string): InstanceType<typeof MsgReader> =>
    Object.assign(new MsgReader(new Uint8Array(source.bytes).buffer), { parserConfig: { ansiEncoding } });
  const reader = open(ansiCharset(source, () => open().getFileData()));
  const item = reader.getFileData();
  if (item.error) throw new Error(item.error);
  const { text, hidden, note } = bodyOf({
    html: item.html ?? item.bodyHtml,
    htmlCharset: charsetOfCodePage(item.internetCodepage),
    compressedRtf: item.compressedRtf,
    plain: item.body,
  });
  const attachments = item.attachments ?? [];
  const files = attachments
    .filter(({ dataId, innerMsgContent }) => dataId !== undefined || innerMsgContent)
    .map((one) => {
      const { fileName, content } = reader.getAttachment(one);
      return innerFile(fileName ?? one.fileNameShort ?? one.name ?? '', content, one.attachMimeTag);
    });
  const unread = attachments.length - files.length;
  return {
    type: 'application/vnd.ms-outlook',
    text: paragraphs([headingOf(item), text]),
    hidden,
    files,
    notes: [note, unread > 0 && `${unread} attachment(s) are links or embedded objects, which cannot be read.`],
  };
}

/** Older files hold their text in the sender's code page, and need not say which. */
function ansiCharset({ parts, hints }: Source, fields: () => FieldsData): string | undefined {
  const texts = [...parts.values()].filter(({ name }) => /001E$/i.test(name) && !/_007D001E$/i.test(name));
  const sample = Buffer.concat(
    texts.flatMap((part) => [part.unpack(), Buffer.from('\n')]).map((bytes) => bytes.filter(Boolean)),
  );
  if (isAscii(sample)) return undefined;
  const { messageCodepage, internetCodepage } = fields();
  const stated = charsetOfCodePage(messageCodepage);
  if (stated && !/utf|2022/.test(stated)) return stated;
  return guessLegacyCharset(sample, { ...hints, charset: charsetOfCodePage(internetCodepage) }).charset;
}

function headingOf(item: FieldsData): string {
  // Within a company, an address may be only a directory's path.
  const person = (name = '', ...addresses: (string | undefined)[]): { name: string; address: string } => ({
    name,
    address: addresses.find((address) => address?.includes('@')) ?? '',
  });
  const recipients = (kind: string): string =>
    formatAddresses(
      (item.recipients ?? [])
        .filter(({ recipType = 'to' }) => recipType === kind)
        .map(({ name, smtpAddress, email }) => person(name, smtpAddress, email)),
    );
  const time = (written: string | undefined): Date | undefined => (written ? new Date(written) : undefined);
  const sent = time(item.clientSubmitTime ?? item.messageDeliveryTime);
  const isContact = item.messageClass?.startsWith('IPM.Contact');
  const fields = [
    ['From', formatAddresses([person(item.senderName, item.senderSmtpAddress, item.senderEmail)])],
    ['To', recipients('to')],
    ['Cc', recipients('cc')],
    ['Bcc', recipients('bcc')],
    ['Date', sent?.getTime() ? formatDate(sent) : ''],
    ['Subject', item.subject],
    ...(isContact ? Object.entries(CONTACT_FIELDS).map(([label, key]) => [label, item[key]]) : []),
  ];
  return lines([
    ...fields.map(([label, value]) => value && `${label}: ${value}`),
    meetingLines(time(item.apptStartWhole), time(item.apptEndWhole), item.apptLocation),
  ]);
}
