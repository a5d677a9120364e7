/** Where the trace starts in a systrace page, in an older one's script string, and in Chrome's JSON. */
const OPENER =
  /<script[^<>]{0,80}class=["']trace-data["'][^<>]{0,80}>|(?:linuxPerfData\s{0,9}=|"systemTraceEvents"\s{0,9}:)\s{0,9}"/;
/** No opener, closer or escape is longer, so one that a piece cuts in two is seen whole in the next. */
const OVERLAP = 256;
const STRING_TOKEN = /\\n\\\n|\\u[\da-fA-F]{4}|\\[^]|"/g;

export function isPage(head: string): boolean {
  return /^\s*(<(!doctype|!--|html|head|script|meta|body)|\{[^]*"(system)?traceEvents")/i.test(head);
}

function unescape(token: string): string {
  if (token[1] === 'u' && token.length > 2) return String.fromCharCode(parseInt(token.slice(2), 16));
  return token[1] === 'n' ? '\n' : token[1] === 't' ? '\t' : token[1] === 'r' ? '' : token.slice(1);
}

/** Takes the trace's text out of a page, piece by piece. It keeps the line ends of the rest, so that lines keep their numbers. */
export class PageFilter {
  private place: 'outside' | 'block' | 'string' = 'outside';
  private pending = '';

  push(piece: string, isLast: boolean): string {
    this.pending += piece;
    const reserve = isLast ? 0 : OVERLAP;
    let text = '';
    while (this.pending.length > reserve) {
      const limit = this.pending.length - reserve;
      if (this.place === 'outside') text += this.skipMarkup(limit);
      else text += this.place === 'block' ? this.readBlock(limit) : this.readString(limit);
    }
    return text;
  }

  private take(length: number): string {
    const text = this.pending.slice(0, length);
    this.pending = this.pending.slice(length);
    return text;
  }

  private skipMarkup(limit: number): string {
    const opener = OPENER.exec(this.pending);
    const isOpening = opener !== null && opener.index < limit;
    const skipped = this.take(isOpening ? opener.index + opener[0].length : limit);
    // A page also has blocks of JSON and of `ps` output.
    if (isOpening && !/^\s*([{[]|PROCESS DUMP|USER\s+PID)/.test(this.pending)) {
      this.place = skipped.endsWith('"') ? 'string' : 'block';
    }
    return skipped.replace(/[^\n]+/g, '');
  }

  private readBlock(limit: number): string {
    const end = this.pending.indexOf('</script>');
    if (end >= 0) this.place = 'outside';
    return this.take(end >= 0 ? end : limit);
  }

  private readString(limit: number): string {
    let text = '';
    let done = 0;
    for (const { 0: token, index } of this.pending.matchAll(STRING_TOKEN)) {
      if (index >= limit) break;
      text += this.pending.slice(done, index);
      done = index + token.length;
      // Old systrace did not escape the quotes of the trace itself, so only a quote that ends a value closes.
      if (token === '"' && /^\s*([;,}]|<\/script|$)/.test(this.pending.slice(done, done + OVERLAP))) {
        this.place = 'outside';
        this.take(done);
        return text;
      }
      text += token === '"' ? token : unescape(token);
    }
    return text + this.take(Math.max(done, limit)).slice(done);
  }
}
