export type Token =
  | { kind: 'open' | 'close' }
  /** A control word or symbol, without its backslash. */
  | { kind: 'word'; word: string; value: number | undefined }
  /** Text in the current font's charset, a character a byte. */
  | { kind: 'bytes'; bytes: string };

export function* tokensOf(rtf: string): Generator<Token> {
  const pattern = /([{}])|\\([a-z]{1,32})(-?\d{1,10})? ?|\\'([\da-f]{2})|\\([\s\S])|([^\\{}\r\n]+)/gi;
  for (let match = pattern.exec(rtf); match; match = pattern.exec(rtf)) {
    const [, brace, word, digits, hex, symbol, text = ''] = match;
    const value = digits === undefined ? undefined : Number(digits);
    if (brace) yield { kind: brace === '{' ? 'open' : 'close' };
    else if (word === 'bin') pattern.lastIndex += Math.max(0, value ?? 0);
    else if (word) yield { kind: 'word', word, value };
    else if (hex) yield { kind: 'bytes', bytes: String.fromCharCode(Number.parseInt(hex, 16)) };
    else if (symbol && !/[\\{}]/.test(symbol))
      yield { kind: 'word', word: /[\r\n]/.test(symbol) ? 'par' : symbol, value };
    else yield { kind: 'bytes', bytes: symbol ?? text };
  }
}
