export interface VisibleText {
  text: string;
  /** Characters left out because a person cannot see them. */
  hidden: number;
}

/** Tag characters are content only in the flags of regions. One variation selector after a character is too. */
const SMUGGLED =
  /(\u{1f3f4}[\u{e0061}-\u{e007a}]{2}[\u{e0030}-\u{e0039}\u{e0061}-\u{e007a}]{1,4}\u{e007f})|[\u{e0000}-\u{e007f}\u202a-\u202e\u2066-\u2069]|(?<=\p{Variation_Selector})\p{Variation_Selector}|(?<!\p{Ideographic})[\u{e0100}-\u{e01ef}]/gu;
/** A control character takes with it the colour code that it starts, as in a log file. */
const FILLER =
  /(?![\t\n])\p{Cc}(?:\[[\d;]{0,20}m)?|\u034f|[\xad\u115f\u1160\u200b\u2060-\u2064\u206a-\u206f\u3164\ufeff\uffa0\ufff9-\ufffc]/gu;
/** Joiners shape emoji, Persian and Indic text. Between spaces, Latin letters or each other they are filler. */
const IDLE_JOINERS = /[\u200c-\u200f]{3,}|(?<=^|[\s\p{ASCII}])[\u200c-\u200f]{1,2}(?=$|[\s\p{ASCII}])/gu;
const MAY_HIDE = /[^\t\n\x20-\x7e\xa0-\xac\xae-\u024f]/;

export function visibleText(input: string): VisibleText {
  if (!MAY_HIDE.test(input)) return { text: input, hidden: 0 };
  let hidden = 0;
  const text = input
    .replace(/\r\n?|[\v\f\u2028\u2029]/g, '\n')
    .replace(FILLER, '')
    .replace(SMUGGLED, (_match, flag?: string) => {
      if (!flag) hidden++;
      return flag ?? '';
    })
    .replace(IDLE_JOINERS, '');
  return { text, hidden };
}
