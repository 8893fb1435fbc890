// Every format that is read. The first reader that recognises a file reads it, and its code is loaded only then.
import { locked, type Reader, type Source } from './reader.ts';

type Test = Reader['recognises'];

const ofType =
  (pattern: RegExp): Test =>
  ({ type }) =>
    pattern.test(type);
const withPart =
  (pattern: RegExp): Test =>
  ({ parts }) =>
    [...parts.keys()].some((name) => pattern.test(name));
const textThat =
  (pattern: RegExp): Test =>
  ({ type, start }) =>
    type === 'text/plain' && pattern.test(start);

function reader(name: string, recognises: Test, load: () => Promise<Pick<Reader, 'read'>>): Reader {
  return { name, recognises, read: async (source) => (await load()).read(source) };
}

export const READERS: Reader[] = [
  reader('PDF', ofType(/^application\/pdf$/), () => import('./pdf/pdf.ts')),
  reader('picture', ofType(/^image\//), () => import('./pictures/picture.ts')),

  reader('Word document', withPart(/^word\/document\d*\.xml$/i), () => import('./office/word.ts')),
  reader('workbook', withPart(/^xl\/workbook\.xml$/i), () => import('./office/workbook.ts')),
  reader('presentation', withPart(/^ppt\/presentation\.xml$/i), () => import('./office/slides.ts')),
  reader('OpenDocument file', isOpenDocument, () => import('./open-document/open-document.ts')),
  { name: 'Office document', recognises: withPart(/^EncryptedPackage$/i), read: () => locked('Office document') },

  reader('Word document', withPart(/^WordDocument$/i), () => import('./legacy/doc.ts')),
  reader('presentation', withPart(/^PowerPoint Document$/i), () => import('./legacy/ppt.ts')),
  reader('workbook', isOlderWorkbook, () => import('./legacy/xls.ts')),
  reader('RTF document', ofType(/^application\/rtf$/), () => import('./rtf/rtf.ts')),

  reader('Outlook message', withPart(/^__(substg1\.0_|properties_version)/), () => import('./messages/msg.ts')),
  reader('winmail.dat', ofType(/^application\/ms-tnef$/), () => import('./messages/tnef.ts')),
  reader('message', isMessage, () => import('./messages/message.ts')),

  reader('embedded object', isEmbeddedObject, () => import('./containers/embedded-object.ts')),
  reader('signed file', ofType(/^application\/pkcs7-mime$/), () => import('./containers/signed.ts')),
  reader('Wallet pass', withPart(/^pass\.json$/), () => import('./containers/pass.ts')),
  reader(
    'iWork document',
    withPart(/^(Index\/.*\.iwa|QuickLook\/\w+\.(pdf|jpg))$/),
    () => import('./containers/iwork.ts'),
  ),
  reader('zip archive', ofType(/^application\/zip$/), () => import('./containers/zip.ts')),
  reader('gzip file', ofType(/^application\/gzip$/), () => import('./containers/gzip.ts')),
  reader('tar archive', ofType(/^application\/x-tar$/), () => import('./containers/tar.ts')),

  reader('contact card', textThat(/^\W{0,9}B\0?E\0?G\0?I\0?N\0?:\0?V\0?C\0?A\0?R/i), () => import('./text/vcard.ts')),
  reader('text file', ofType(/^text\/plain$/), () => import('./text/text-file.ts')),
];

function isOpenDocument({ parts }: Source): boolean {
  return parts.has('content.xml') && (parts.has('mimetype') || parts.has('META-INF/manifest.xml'));
}

function isOlderWorkbook(source: Source): boolean {
  const isXml = textThat(/<(\w+:)?Workbook\b[^>]*urn:schemas-microsoft-com:office:spreadsheet/)(source);
  return isXml || source.type === 'application/vnd.ms-excel' || withPart(/^((Work)?book|xl\/workbook\.bin)$/i)(source);
}

function isEmbeddedObject(source: Source): boolean {
  return source.type === 'application/x-cfb' && withPart(/^(.Ole10Native|CONTENTS|Package)$/i)(source);
}

function isMessage({ type, bytes, declaredType, filename = '' }: Source): boolean {
  if (type !== 'text/plain') return false;
  if (/^message\/(rfc822|global)$/.test(declaredType) || /\.(eml|mht(ml)?)$/i.test(filename)) return true;
  const [header = ''] = bytes.toString('latin1', 0, 32_000).split(/\r?\n\r?\n/, 1);
  const isMail = /^from:/im.test(header) && /^(message-id|mime-version|received):/im.test(header);
  return /^[\w-]+:/.test(header) && (isMail || /^content-type: *multipart\//im.test(header));
}
