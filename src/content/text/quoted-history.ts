import type { Body } from '../body.ts';

const FORWARD_LINE =
  /^[-_*\s>]*(begin forwarded message|forwarded message|forwarded by|weitergeleitete nachricht|anfang der weitergeleiteten|message (transféré|réexpédié)|début du message (transféré|réexpédié)|mensaje reenviado|inicio del mensaje reenviado|messaggio inoltrato|inizio messaggio inoltrato|mensagem (encaminhada|reencaminhada)|início da mensagem|doorgestuurd bericht|begin doorgestuurd|vidarebefordrat|videresendt|välitetty viesti|(treść )?przekazanej wiadomości|wiadomość przekazana|пересылаемое сообщение|пересланное сообщение|перенаправленное сообщение|начало переадресованного|転送され?たメッセージ|転送メッセージ|转发的?邮件|轉寄的?郵件|전달된 메시지).{0,60}?([:：]|-)\**$/i;
/** What mailing lists and gateways put before a subject. */
const SUBJECT_TAGS = /^(\s*(\[[^\]:]*\]|\**ext(ern(al|e)?)?\b\**:?))+/i;
const REPLY_SUBJECT =
  /^\s*(re|aw|sv|antw|odp|res|r|rif|vá|ynt|απ|отв|ответ|回复|回覆|答复|返信|회신)(\[\d+\])?\s*[:：]/i;
const FORWARD_SUBJECT = /^\s*\[?(fwd?|wg|tr|rv|enc|i|vb|vl|doorst|pd|ilt|转发|轉寄|転送|전달|пересл)\s*[:：]/i;
const ORIGINAL_LINE =
  /^[-_]{2,} ?(original message|reply message|ursprüngliche nachricht|original-?nachricht|message d.origine|mensaje original|messaggio originale|mensagem original|oorspronkelijk bericht|ursprungligt meddelande|oprindelig meddelelse|opprinnelig melding|oryginalna wiadomość|исходное сообщение|原始邮件|原始郵件|元のメッセージ|원본 메시지) ?[-_]{2,}$/i;
const FROM_LINE =
  /^\**(from|von|de|da|van|från|fra|od|от|lähettäjä|kimden|feladó|发件人|寄件者|差出人|보낸 사람|από)\**\s?[:：]/i;
const SENT_LINE =
  /^\**(sent|date|gesendet|datum|envoyé|enviado( el)?|enviada( em)?|fecha|inviato|data|verzonden|skickat|sendt|wysłano|odesláno|отправлено|дата|lähetetty|gönderildi|发送时间|日期|寄件日期|送信日時|日時|보낸 날짜|elküldve|στάλθηκε|ημερομηνία)\**\s?[:：]/i;
const WROTE =
  /(wrote|writes|schrieb|a écrit|escribió|ha scritto|escreveu|schreef|skrev|kirjoitti|napisał|pisze|napsal|yazdı|írta|написал|пишет|写道|寫道|書きました|작성)/i;
/** How the first line of an attribution starts. */
const OPENING = /^(on|am|le|el|il|em|op|den|på|w dniu|dne|в|\d{4}\S*)\s/i;
/** Outlook marks no quoted lines, so someone who answers between them says so. */
const POINTS_BELOW =
  /\b(in-?line|below|in (red|blue|green|bold|caps|capitals)|unten|im text|in (rot|blau)|ci-dessous|en (rouge|bleu|rojo|azul)|abajo|sotto|abaixo|hieronder|nedan|nedenfor|poniżej)\b|ниже|[:：]$/i;
const HEADER_LINE = /^[^:：]{1,25}[:：]/;
const RULE_LINE = /^[-_]{3,}$/;

/**
 * A reply without the history that it quotes. Quoted lines stay where an answer follows them, unless they are one
 * block above the whole reply. Forwarded content always stays, and mail that is no reply has no history.
 */
export function withoutQuotedHistory({ text, ownLength }: Body, fullSubject: string, hasParent: boolean): string {
  const subject = fullSubject.slice(0, 500).replace(SUBJECT_TAGS, '');
  if (!hasParent && !REPLY_SUBJECT.test(subject)) return text;
  return withoutHistory(text.slice(0, ownLength), subject) + text.slice(ownLength);
}

function withoutHistory(body: string, subject: string): string {
  const lines = body.split('\n');
  const history = unansweredHistoryStart(lines);
  const forward = lines.findIndex((_, at) => startsForward(lines, at));
  // VS is a forward in Danish and Norwegian, and a reply in Finnish.
  const isForward = FORWARD_SUBJECT.test(subject) || (/^\s*vs:/i.test(subject) && /^\**Fra\b/m.test(body));
  if (isForward && forward < 0) return body;
  // A forward that stands inside the history is history too.
  const keptFrom = forward >= 0 && (history < 0 || forward <= history) ? forward : -1;
  const ends = [history, keptFrom].filter((at) => at >= 0);
  const own = withoutQuoteBlocks(lines.slice(0, Math.min(lines.length, ...ends)));
  while (own.length && (!own.at(-1)?.trim() || (history >= 0 && RULE_LINE.test(own.at(-1) ?? '')))) own.pop();
  const kept = keptFrom < 0 ? own : [...own, '', ...lines.slice(keptFrom)];
  return (
    kept
      .join('\n')
      .replace(/\n{3,}/g, '\n\n')
      .trim() || body
  );
}

function isQuoted(line: string | undefined): boolean {
  return /^ ?>(?!From )/.test(line ?? '');
}

/** Apple Mail puts the mark of a forward on the first line of a quote. Deeper in a quote it is someone else's. */
function startsForward(lines: string[], at: number): boolean {
  const line = lines[at] ?? '';
  if (line.length > 200 || !FORWARD_LINE.test(line)) return false;
  const above = lines.slice(Math.max(0, at - 2), at);
  return !isQuoted(line) || !above.some((text) => isQuoted(text) || WROTE.test(text));
}

/** The latest earlier message is kept where the sender has answered within it, or points to it. */
function unansweredHistoryStart(lines: string[]): number {
  const startAfter = (from: number): number =>
    lines.findIndex((_, at) => at >= from && startsUnquotedHistory(lines, at));
  const first = startAfter(0);
  if (first < 0) return first;
  const next = startAfter(first + 3);
  const earlier = lines.slice(first, next < 0 ? undefined : next).filter((line) => line.trim());
  const content = earlier.slice(1).filter((line) => isQuoted(line) || !HEADER_LINE.test(line));
  const isAnsweredWithin = isQuoted(content[0]) && !content.every(isQuoted);
  const own = lines.slice(0, first).filter((line) => line.trim() && !isQuoted(line) && !RULE_LINE.test(line));
  return isAnsweredWithin || POINTS_BELOW.test(own.slice(0, 6).join('\n')) ? next : first;
}

/** Outlook marks no lines: the history starts at a copy of the earlier message's headers. */
function startsUnquotedHistory(lines: string[], at: number): boolean {
  const line = (lines[at] ?? '').trim();
  if (ORIGINAL_LINE.test(line)) return !isQuoted(lines[at + 1]);
  if (!FROM_LINE.test(line)) return false;
  const next = lines.slice(at + 1, at + 7).filter((text) => HEADER_LINE.test(text));
  const namesSubject = next.some((text) =>
    /^\**(subject|betreff|objet|asunto|oggetto|assunto|onderwerp|ämne|emne|temat|předmět|тема|aihe|konu|主题|主旨|件名|제목|tárgy|θέμα)/i.test(
      text,
    ),
  );
  return next.some((text) => SENT_LINE.test(text)) && (namesSubject || (next.length > 1 && line.includes('@')));
}

function withoutQuoteBlocks(lines: string[]): string[] {
  const blocks = quoteBlocks(lines);
  const last = blocks.at(-1);
  if (!last) return lines;
  const start = attributionStart(lines, last.start);
  const [above, below] = [lines.slice(0, start), lines.slice(last.end)];
  const firstBelow = below.find((line) => line.trim());
  const isUnanswered = firstBelow === undefined || /^(-- ?|_{5,}|-{5,})$/.test(firstBelow);
  if (isUnanswered) return [...above, ...below];
  // One short quote above an answer is the question it answers; a long one is the whole earlier message.
  const isWholeMessage = blocks.length === 1 && start < last.start && last.end - last.start > 6;
  return isWholeMessage ? [...above, ...below] : lines;
}

function quoteBlocks(lines: string[]): { start: number; end: number }[] {
  const blocks: { start: number; end: number }[] = [];
  let current: { start: number; end: number } | undefined;
  for (const [at, line] of lines.entries()) {
    if (isQuoted(line)) {
      if (!current) blocks.push({ start: at, end: at });
      current = blocks.at(-1);
      if (current) current.end = at + 1;
    } else if (line.trim()) {
      current = undefined;
    }
  }
  return blocks;
}

/** Where "On Monday, Ann wrote:" starts above a quote. It may be wrapped over two lines. */
function attributionStart(lines: string[], quoteStart: number): number {
  let at = quoteStart - 1;
  while (at >= 0 && !lines[at]?.trim()) at--;
  const [previous = '', line = ''] = [lines[at - 1], lines[at]];
  const hasDate = (text: string): boolean => /\d{4}|\d[:./]\d\d/.test(text);
  if (ORIGINAL_LINE.test(line)) return at;
  if (!/[:：]$/.test(line) || line.length > 300) return quoteStart;
  const isWrapped =
    !hasDate(line) && OPENING.test(previous) && /\d{4}|\d[./]\d\d?[./]\d/.test(previous) && !/[.!?]$/.test(previous);
  const text = isWrapped ? `${previous} ${line}` : line;
  if (!WROTE.test(text) && !(hasDate(text) && text.includes('@'))) return quoteStart;
  return isWrapped ? at - 1 : at;
}
