// A form of Adobe's XFA kind keeps its values as XML, and its pages may hold only a request for another viewer.
import { decodeText } from '../../text/charset.ts';
import { headed } from '../layout.ts';
import { parseXml, type XmlNode } from '../xml.ts';
import { bytesFrom, lengthFrom, pdfium, range } from './pdfium.ts';

/** The values that the pages do not show. */
export function xfaValues(document: number, shown: string): string {
  const packets = range(Math.max(0, pdfium.FPDF_GetXFAPacketCount(document))).map((n) =>
    bytesFrom((buffer, room) =>
      lengthFrom((length) => pdfium.FPDF_GetXFAPacketContent(document, n, buffer, room, length)),
    ),
  );
  const valuesIn = (node: XmlNode): string[] => {
    const [fields, value] = [node.children.filter(({ name }) => name), node.text.trim()];
    if (fields.length) return fields.flatMap(valuesIn);
    const isPicture = node.attributes.contentType?.startsWith('image/');
    return value && !isPicture && !shown.includes(`: ${value}]`) ? [`${node.name}: ${value}`] : [];
  };
  const datasets = parseXml(`<all>${decodeText(Buffer.concat(packets))}</all>`).find('datasets');
  return headed('Form values', datasets.flatMap((set) => set.all('data')).flatMap(valuesIn));
}
