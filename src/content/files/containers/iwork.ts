// Pages, Numbers and Keynote keep their content in a closed format, beside a preview.
import type { Reading, Source } from '../reader.ts';

const PREVIEWS = ['QuickLook/Preview.pdf', 'preview.pdf', 'preview.jpg', 'preview-web.jpg', 'QuickLook/Thumbnail.jpg'];

export async function read({ parts, page, onlyFiles, readInner }: Source): Promise<Reading> {
  const type = 'application/vnd.apple.iwork';
  const advice = 'The sender can export it as a PDF.';
  const preview = PREVIEWS.map((name) => parts.get(name)).find(Boolean);
  if (!preview) return { type, notes: [`This iWork document has no preview, and cannot be read. ${advice}`] };
  const { notes = [], ...reading } = await readInner(preview, { page, onlyFiles });
  const what = reading.pages ? 'the preview' : 'a preview of the first page';
  return {
    ...reading,
    type,
    files: [preview],
    notes: [...notes, `Only ${what} of this iWork document can be shown. ${advice}`],
  };
}
