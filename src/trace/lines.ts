import { isPage, PageFilter } from './page.ts';
import { streamText } from './text-stream.ts';

/** An event fits a page of the kernel's ring buffer. The rest of a longer line is dropped, to bound memory. */
const MAX_LINE_LENGTH = 8192;

/** `adb shell` on Windows ends a line with two carriage returns and a line feed. */
async function* withUnixLineEnds(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let held = '';
  for await (const piece of pieces) {
    const text = held + piece;
    held = text.endsWith('\r\r') ? '\r\r' : text.endsWith('\r') ? '\r' : '';
    yield text.includes('\r') ? text.slice(0, text.length - held.length).replace(/\r{1,2}\n|\r/g, '\n') : text;
  }
}

async function* withoutMarkup(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let page: PageFilter | null | undefined;
  for await (const piece of pieces) {
    if (page === undefined) page = isPage(piece) ? new PageFilter() : null;
    yield page ? page.push(piece, false) : piece;
  }
  if (page) yield page.push('', true);
}

/** Streams the lines of a trace, whatever its compression, encoding, line ends and wrapping. Lines count from 1. */
export async function forEachLine(file: string, onLine: (text: string, line: number) => void): Promise<void> {
  let line = 0;
  let rest = '';
  for await (const piece of withoutMarkup(withUnixLineEnds(streamText(file)))) {
    const lines = piece.split('\n');
    lines[0] = rest + lines[0];
    rest = (lines.pop() ?? '').slice(0, MAX_LINE_LENGTH);
    for (const text of lines) onLine(text.length > MAX_LINE_LENGTH ? text.slice(0, MAX_LINE_LENGTH) : text, ++line);
  }
  if (rest !== '') onLine(rest, ++line);
}
