import { contentIdIn } from '../mime/pictures-in-text.ts';
import type { Attachment } from '../mime/shown-and-attached.ts';

/** What stands in the text where a picture was sent within it. Each is given once. */
export class PictureMarks {
  private readonly left: Map<Attachment, string>;

  constructor(attachments: Attachment[] = []) {
    const isDrawn = ({ part, inline, isInText }: Attachment): boolean =>
      !inline && (isInText || (part.type.startsWith('image/') && part.disposition === 'inline'));
    const marks = attachments.map((one, n): [Attachment, string] => [one, `[Picture: attachment ${n + 1}]`]);
    this.left = new Map(marks.filter(([one]) => isDrawn(one)));
  }

  takeFor(address: string | undefined): string {
    const id = contentIdIn(address);
    return id ? this.take(({ part }) => part.contentId === id) : '';
  }

  /** Those between two parts of the text. One with an id may yet be drawn by the HTML. */
  takeBefore(place: number): string {
    return this.take((one) => one.place <= place && !one.isInText);
  }

  takeRest(): string {
    return this.take(() => true);
  }

  private take(isDue: (attachment: Attachment) => boolean): string {
    const due = [...this.left].filter(([one]) => isDue(one));
    for (const [one] of due) this.left.delete(one);
    return due.map(([, mark]) => mark).join('\n');
  }
}
