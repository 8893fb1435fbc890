/** The signs of symbol fonts that carry meaning in a document, by the character that stands for each. */
const FONTS: [RegExp, string, string][] = [
  [/^wingdings 2/i, 'OPQRST£', '✗✓☒☑☒☒☐'],
  [/^wingdings$/i, 'JKLCDFlnuvopqx¨§«ßàáâçèéêïðûüýþØ()*+', '☺😐☹👍👎☞●■◆❖☐☐☐☒☐▪★←→↑↓←➔↑↓⇦⇨✗✓☒☑➢☎✆✉✉'],
  [/^wingdings 3$/i, 'pqtu}|', '▲▼◀▶▸◂'],
  [/^webdings$/i, 'arY=4P', '✓✗♥●▶🌲'],
  [/^symbol$/i, 'abgdezhqiklmnxoprstufcywGDQLPSFYW£³¹»´¸¥®¬·Ö', 'αβγδεζηθικλμνξοπρστυφχψωΓΔΘΛΠΣΦΨΩ≤≥≠≈×÷∞→←•√'],
];

/** Text that is set in this font, as it looks. Office also writes such characters from U+F000 up. */
export function symbolText(font: string | undefined, text: string): string {
  const [, written, shown] = FONTS.find(([name]) => name.test(font ?? '')) ?? [];
  if (!written || !shown) return text;
  return text.replace(/[!-\xff\uf020-\uf0ff]/g, (character) => {
    const low = String.fromCharCode(character.charCodeAt(0) & 0xff);
    return [...shown][written.indexOf(low)] ?? low;
  });
}
